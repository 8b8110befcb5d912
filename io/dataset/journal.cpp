#include "io/dataset/journal.hpp"

#include <nlohmann/json.hpp>

#include <set>

#include "io/base/checksum.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/text/nesting.hpp"

namespace triplemill::io {
namespace {

constexpr int journal_version = 1;
constexpr std::size_t checksum_bytes = 64;

std::set<Path> journals_in(const Path& folder) {
  std::set<Path> journals;
  if (!is_directory(folder)) return journals;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == journal_extension) journals.insert(entry.path());
  }
  return journals;
}

// Null for a line that is not whole.
Json parse_line(std::string_view line, const Path& journal) {
  const auto space = line.find(' ');
  if (space == std::string_view::npos) return nullptr;
  const std::string_view text = line.substr(space + 1);
  if (line.substr(0, space) != checksum(text)) return nullptr;
  if (find_nesting(text, Syntax::json, limits::nesting.most)) return nullptr;
  Json entry = Json::parse(text, nullptr, false);
  if (!entry.is_object() || !entry["format_version"].is_number_integer()) return nullptr;
  if (entry["format_version"] > journal_version) {
    refuse("{} has format version {}, and this triplemill reads up to {}; use a newer one",
           journal.string(), entry["format_version"].dump(), journal_version);
  }
  return std::move(entry["record"]);
}

// A line past the limit is cut there, and so fails its checksum.
void read_lines(const Path& journal, const std::function<void(std::string_view)>& on_line) {
  std::string line;
  File::open(journal).read_all([&](std::string_view piece) {
    for (;;) {
      const auto end = piece.find('\n');
      if (line.size() < limits::journal_record.most + checksum_bytes) line += piece.substr(0, end);
      if (end == std::string_view::npos) return;
      on_line(line);
      line.clear();
      piece.remove_prefix(end + 1);
    }
  });
  on_line(line);
}

}  // namespace

JournalWriter::JournalWriter(const Path& path)
    : file_(File::append_to(path)), may_be_torn_(file_size(path) > 0) {
  sync_folder(absolute(path).parent_path());
}

void JournalWriter::append(const Json& record) {
  const std::string text = compact({{"format_version", journal_version}, {"record", record}});
  limits::journal_record.check(text.size(), file_.path().native());
  // A line end first parts the record from whatever a killed writer left unfinished.
  const std::string_view lead = std::exchange(may_be_torn_, false) ? "\n" : "";
  file_.write(fmt::format("{}{} {}\n", lead, checksum(text), text));
}

std::size_t read_journal(const Path& journal, const std::function<void(Json)>& on_record) {
  if (!exists(journal)) return 0;
  std::size_t damaged = 0;
  std::uint64_t number = 0;
  read_lines(journal, [&](std::string_view line) {
    ++number;
    if (line.empty()) return;
    Json record = parse_line(line, journal);
    if (record.is_null()) {
      ++damaged;
      return;
    }
    try {
      on_record(std::move(record));
    } catch (const Json::exception& error) {
      refuse("{}:{}: this record does not belong here ({}); move the file away", journal.string(),
             number, excerpt(error.what()));
    }
  });
  return damaged;
}

std::size_t read_journals(const Path& folder, const std::function<void(Json)>& on_record) {
  std::size_t damaged = 0;
  for (const Path& journal : journals_in(folder)) damaged += read_journal(journal, on_record);
  return damaged;
}

void remove_journals(const Path& folder) {
  for (const Path& journal : journals_in(folder)) remove(journal);
  std::error_code not_empty;
  remove(folder, not_empty);
}

}  // namespace triplemill::io

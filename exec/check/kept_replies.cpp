#include "exec/check/kept_replies.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "exec/check/row_reader.hpp"
#include "io/base/checksum.hpp"
#include "io/rdf/sparql_text.hpp"

namespace triplemill::exec {
namespace {

constexpr std::uintmax_t most_reply_bytes = 256 << 20;
/// These two hold for all replies to one query, which may differ in every run.
constexpr std::uintmax_t most_bytes_of_query = 1 << 30;
constexpr std::size_t most_replies_of_query = 100;
constexpr std::string_view query_file_name = "query.rq";

std::string hex_of(std::uint64_t hash) { return fmt::format("{:016x}", hash); }

bool has_room(const io::Path& folder, std::uintmax_t bytes) {
  if (bytes > most_reply_bytes) return false;
  std::size_t files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    std::error_code renamed;
    const std::uintmax_t size = entry.file_size(renamed);
    bytes += renamed ? 0 : size;
    ++files;
  }
  return bytes <= most_bytes_of_query && files <= most_replies_of_query;
}

// A sync would disturb the next run. Names are hashes, so a file that a crash has damaged is known.
void put_in_place(const io::Path& path, const std::function<void(io::File&)>& write) {
  const io::Path partial = path.parent_path() / ('.' + io::random_hex(12));
  io::File file = io::File::create(partial);
  write(file);
  file.close();
  rename(partial, path);
}

}  // namespace

ReplyDigest digest_reply(const io::Path& file, io::ResultFormat format, io::QueryForm form) {
  io::Strings columns = columns_of_reply(file, format, form);
  if (form == io::QueryForm::select) std::ranges::sort(columns);
  RowReader reader(columns, {}, false);
  // After a row of integers, the reader takes each number by its exact value.
  reader.survey(std::vector<io::Term>(
      columns.size(), {io::Term::Kind::literal, "0", fmt::format("{}integer", io::xsd)}));
  ReplyDigest digest;
  const std::uint64_t of_columns = io::hash(io::join(columns));
  std::unordered_map<std::uint64_t, std::uint64_t> number_of_label;
  std::vector<std::uint64_t> parts;
  read_reply(file, format, form, columns, [&](io::Row row) {
    parts = {of_columns, reader.read(row)};
    for (const std::uint64_t label : reader.blank_nodes())
      parts.push_back(number_of_label.try_emplace(label, number_of_label.size()).first->second);
    digest.hash +=
        io::hash({reinterpret_cast<const char*>(parts.data()), parts.size() * sizeof parts[0]});
    ++digest.rows;
  });
  return digest;
}

std::string keep_reply(const io::Path& folder, const std::string& query, const io::Path& file,
                       io::ResultFormat format, const ReplyDigest& digest) {
  const std::string name = fmt::format("{}/{}.{}", hex_of(io::hash(query)), hex_of(digest.hash),
                                       io::extension_of(format));
  const io::Path kept = folder / name;
  if (exists(kept)) return name;
  io::make_folder(kept.parent_path());
  if (const io::Path text = kept.parent_path() / query_file_name; !exists(text))
    put_in_place(text, [&](io::File& out) { out.write(query); });
  if (!has_room(kept.parent_path(), file_size(file))) return name;
  put_in_place(kept, [&](io::File& out) {
    io::File::open(file).read_all([&](std::string_view bytes) { out.write(bytes); });
  });
  return name;
}

std::optional<KeptReply> find_kept_reply(const io::Path& folder, const std::string& name) {
  const io::Path file = folder / name;
  const io::Path text = file.parent_path() / query_file_name;
  if (!is_regular_file(file) || !is_regular_file(text)) return std::nullopt;
  for (const io::ResultFormat format : io::all_result_formats) {
    if (!name.ends_with(fmt::format(".{}", io::extension_of(format)))) continue;
    KeptReply kept{file, format, io::read_bytes(text)};
    if (hex_of(io::hash(kept.query)) != query_of_reply(name)) return std::nullopt;
    try {
      const io::QueryForm form = io::form_of_query(kept.query).value_or(io::QueryForm::select);
      if (hex_of(digest_reply(file, format, form).hash) == file.stem()) return kept;
    } catch (const io::BadResults&) {
      return std::nullopt;
    }
  }
  return std::nullopt;
}

std::string_view query_of_reply(std::string_view name) { return name.substr(0, name.find('/')); }

std::string_view rows_of_reply(std::string_view name) { return name.substr(0, name.rfind('.')); }

}  // namespace triplemill::exec

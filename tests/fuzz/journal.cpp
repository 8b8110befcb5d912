// Journals. A fuzzer cannot guess a checksum, so a line that starts with '+' is given the right
// one.
#include "io/dataset/journal.hpp"

#include <nlohmann/json.hpp>

#include "io/base/checksum.hpp"
#include "io/base/strings.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace triplemill::fuzz {
namespace {

struct Content {
  io::Strings records;
  std::size_t damaged = 0;
};

Content read(const io::Path& file) {
  Content content;
  content.damaged = io::read_journal(
      file, [&](const io::Json& record) { content.records.push_back(io::compact(record)); });
  return content;
}

}  // namespace

void try_input(std::string_view input) {
  const io::Path file = scratch_folder() / "input.journal";
  io::Strings lines;
  for (const std::string_view line : io::split(input, '\n')) {
    lines.push_back(line.starts_with('+')
                        ? fmt::format("{} {}", io::checksum(line.substr(1)), line.substr(1))
                        : std::string(line));
  }
  const std::string bytes = io::join(lines, "\n");
  io::write_bytes(file, bytes);
  const auto whole = unless_refused(file.native(), [&] { return read(file); });
  if (!whole) return;
  expect(whole->records.size() + whole->damaged + std::ranges::count(lines, "") == lines.size(),
         "each line is a record or is counted as damaged");

  // A writer is killed at any byte, and the next one writes all the records again.
  io::write_bytes(file, bytes.substr(0, io::hash(input) % (bytes.size() + 1)));
  io::Strings expected = read(file).records;
  expect(std::ranges::mismatch(expected, whole->records).in1 == expected.end(),
         "a torn journal holds the first records, unchanged");
  io::JournalWriter writer(file);
  for (const std::string& record : whole->records) {
    writer.append(io::Json::parse(record));
    expected.push_back(record);
  }
  expect(read(file).records == expected, "what is appended after a torn line reads back the same");
}

}  // namespace triplemill::fuzz

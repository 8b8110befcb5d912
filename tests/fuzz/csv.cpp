// Decoding, CSV records, and tables of results.
#include "io/text/csv.hpp"

#include "io/base/checksum.hpp"
#include "io/results/table_csv.hpp"
#include "io/text/text_file.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace triplemill::fuzz {
namespace {

constexpr const char* file = "input.csv";

struct Records {
  std::vector<io::Strings> fields;
  std::vector<std::uint64_t> lines;
  io::CsvReader::Ending ending = io::CsvReader::Ending::after_line_end;

  bool operator==(const Records&) const = default;
};

Records records_of(const std::function<std::string_view()>& source, char separator) {
  Records records;
  const auto take = [&](const io::Strings& fields, std::uint64_t line) {
    records.fields.push_back(fields);
    records.lines.push_back(line);
  };
  io::CsvReader reader(separator, true, take, file);
  for (std::string_view piece = source(); !piece.empty(); piece = source()) reader.write(piece);
  records.ending = reader.finish();
  return records;
}

Records records_in(std::string_view text, char separator) {
  return records_of([&] { return std::exchange(text, {}); }, separator);
}

void try_records(std::string_view bytes) {
  const char separator = ",;\t"[bytes.size() % 3];
  const auto whole = unless_refused(file, [&] { return records_in(bytes, separator); });
  if (!whole) return;
  expect(records_of(Pieces(bytes, io::hash(bytes)), separator) == whole, "pieces read the same");
  std::string written;
  for (const io::Strings& record : whole->fields) {
    for (const std::string& field : record) {
      io::append_csv_field(written, field);
      written += &field == &record.back() ? '\n' : separator;
    }
  }
  expect(records_in(written, separator).fields == whole->fields, "records read back the same");
}

// As Notepad saves "Unicode": UTF-16 with a mark, and CRLF.
std::string as_utf16(std::string_view text) {
  std::string bytes = "\xFF\xFE";
  const auto add = [&](std::uint32_t unit) {
    bytes.append({static_cast<char>(unit & 0xFF), static_cast<char>(unit >> 8)});
  };
  for (std::size_t at = 0; at < text.size();) {
    const auto first = static_cast<unsigned char>(text[at++]);
    std::uint32_t code = first & (first < 0x80   ? 0x7F
                                  : first < 0xE0 ? 0x1F
                                  : first < 0xF0 ? 15
                                                 : 7);
    for (; at < text.size() && (text[at] & 0xC0) == 0x80; ++at)
      code = code << 6 | (text[at] & 0x3F);
    if (code == '\n') add('\r');
    if (code > 0xFFFF) add(0xD800 + ((code - 0x10000) >> 10));
    add(code > 0xFFFF ? 0xDC00 + (code & 0x3FF) : code);
  }
  return bytes;
}

std::string text_of(const io::Table& table) {
  std::string text;
  io::write_csv(table, [&](std::string_view piece) { text += piece; });
  return text;
}

// Reading drops rows that are blank or like the header, and finds the header within one line.
bool can_be_written(const io::Table& table) {
  const auto is_plain = [](const io::Column& column) { return !io::contains(column.name, '\n'); };
  const auto is_named = [](const std::string& name) {
    return !name.empty() && !name.ends_with("system") && !name.ends_with("system\"");
  };
  const io::Column* system = io::find_named(table.columns, "system");
  return system != nullptr && table.columns.size() > 1 &&
         std::ranges::all_of(table.columns, is_plain) &&
         std::ranges::all_of(system->texts, is_named);
}

void try_table(const std::string& text) {
  const auto table = unless_refused(file, [&] { return io::parse_csv(text, file); });
  if (!table) return;
  for (const io::Column& column : table->columns) {
    expect(column.size() == table->source_lines.size(), "each column has a value for each row");
  }
  if (!can_be_written(*table)) return;
  const io::Table again = io::parse_csv(text_of(*table), file);
  expect(io::names_of(again.columns) == io::names_of(table->columns), "the columns read back");
  for (const io::Column& column : table->columns) {
    // Texts may all be numbers once the file's other decimal commas are gone.
    if (column.is_text && column.role != io::Column::Role::key) continue;
    const io::Column& other = again.at(column.name);
    expect(other.size() == column.size(), "the rows read back");
    for (std::size_t row = 0; row < column.size(); ++row) {
      expect(other.text_at(row) == column.text_at(row), "keys and numbers read back the same");
    }
  }
}

}  // namespace

void try_input(std::string_view input) {
  try_records(input);
  const auto text = unless_refused(file, [&] { return io::decode_text(std::string(input), file); });
  if (!text) return;
  expect(io::valid_utf8_length(*text) == text->size(), "decoded text is UTF-8");
  expect(!io::contains(*text, '\r') && !io::contains(*text, '\0'), "it has no CR and no NUL");
  expect(io::decode_text(*text, file) == text, "decoding again changes nothing");
  expect(io::decode_text(as_utf16(*text), file) == text, "UTF-16 gives the same text");
  try_table(*text);
}

}  // namespace triplemill::fuzz

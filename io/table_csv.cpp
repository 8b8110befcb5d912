#include "io/table_csv.hpp"

#include <cmath>
#include <set>

#include "io/csv.hpp"
#include "io/error.hpp"
#include "io/log.hpp"
#include "io/text_file.hpp"

namespace triplemill::io {
namespace {

// A spreadsheet would run such a field as a formula, and an apostrophe before it keeps it text.
// A field that only looks guarded gets one too, so that reading can always take one away.
bool needs_guard(std::string_view field) {
  const auto first = field.find_first_not_of('\'');
  return first != std::string_view::npos && contains(std::string_view("=+-@\t\r"), field[first]);
}

void append_text(std::string& out, const std::string& text) {
  append_csv_field(out, needs_guard(text) ? '\'' + text : text);
}

std::string unguarded(std::string_view field) {
  field = trim(field);
  return std::string(field.starts_with('\'') && needs_guard(field) ? field.substr(1) : field);
}

struct Header {
  std::size_t offset;
  std::uint64_t lines_before;
  char separator;
};

Header find_header(std::string_view text, const Path& path) {
  constexpr std::uint64_t most_title_lines = 100;
  std::size_t offset = 0;
  for (std::uint64_t line = 0; line < most_title_lines && offset < text.size(); ++line) {
    const std::string_view candidate = text.substr(offset, text.find('\n', offset) - offset);
    for (const char separator : {',', ';', '\t', '|'}) {
      bool is_header = false;
      CsvReader reader(separator, true, [&](const Strings& fields, std::uint64_t) {
        is_header = fields.size() > 1 && std::ranges::any_of(fields, [](const std::string& field) {
                      return equal_ignoring_case(trim(field), "system");
                    });
      });
      reader.write(candidate);
      reader.finish();
      if (is_header) return {offset, line, separator};
    }
    offset += candidate.size() + 1;
  }
  refuse(
      "{} has no header with a column 'system'; results in CSV start with the columns "
      "system,group,scenario,status",
      path.string());
}

bool is_blank(const std::string& field) { return trim(field).empty(); }

// "1,234" has two readings, unless the file shows elsewhere that its comma is the decimal mark.
bool could_group_thousands(std::string_view text) {
  const auto comma = text.find(',');
  return comma != std::string_view::npos && comma >= 1 && comma <= 3 && text[0] != '0' &&
         text.size() == comma + 4;
}

std::optional<std::vector<double>> as_numbers(const Strings& texts, bool decimal_comma) {
  std::vector<double> numbers;
  numbers.reserve(texts.size());
  for (const std::string& text : texts) {
    if (means_missing(text)) {
      numbers.push_back(missing);
      continue;
    }
    if (decimal_comma && contains(text, '.')) return std::nullopt;
    const auto number = parse_number(decimal_comma ? replace_all(text, ",", ".") : text);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

bool shows_decimal_comma(const Table& table) {
  for (const Column& column : table.columns) {
    if (column.role == Column::Role::key) continue;
    for (const std::string& text : column.texts) {
      if (contains(text, ',') && !could_group_thousands(text) &&
          parse_number(replace_all(text, ",", "."))) {
        return true;
      }
    }
  }
  return false;
}

// Where fields are parted by semicolons, the point in "1.200" may well group thousands.
bool may_group_by_points(const Strings& texts) {
  const auto has_point = [](const std::string& text) { return contains(text, '.'); };
  return std::ranges::any_of(texts, has_point) &&
         std::ranges::all_of(texts, [&](const std::string& text) {
           return !has_point(text) || could_group_thousands(replace_all(text, ".", ","));
         });
}

void find_numbers(Table& table, char separator, const Path& path) {
  const bool decimal_comma = shows_decimal_comma(table);
  for (Column& column : table.columns) {
    if (column.role == Column::Role::key) continue;
    auto numbers = as_numbers(column.texts, decimal_comma);
    if (!numbers) continue;
    if (separator == ';' && may_group_by_points(column.texts)) {
      warn("{}: the points in {} are read as decimal points; if they group thousands, remove them",
           path.string(), column.name);
    }
    column.is_text = false;
    column.numbers = std::move(*numbers);
    column.texts = {};
  }
}

void read_header(const Strings& fields, Table& table, const std::string& place) {
  std::set<std::string> seen;
  for (const std::string& field : fields) {
    Column column{.name = unguarded(field), .is_text = true};
    if (contains(key_columns, lower_case(column.name))) {
      column.name = lower_case(column.name);
      column.role = Column::Role::key;
    }
    if (!column.name.empty() && !seen.insert(column.name).second) {
      refuse("{}: two columns are named '{}'; rename one", place, column.name);
    }
    table.columns.push_back(std::move(column));
  }
}

}  // namespace

bool means_missing(std::string_view text) {
  static const Strings words{"", "na", "n/a", "nan", "null", "none", "#n/a", "-"};
  return text.size() <= 4 && contains(words, lower_case(text));
}

void write_csv(const Table& table, const ByteSink& sink) {
  std::string out;
  for (const Column& column : table.columns) {
    append_text(out, column.name);
    out += &column == &table.columns.back() ? '\n' : ',';
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const Column& column : table.columns) {
      if (column.is_text) {
        append_text(out, column.texts[row]);
      } else {
        out += column.text_at(row);
      }
      out += &column == &table.columns.back() ? '\n' : ',';
    }
    if (out.size() > (64 << 10)) sink(std::exchange(out, {}));
  }
  sink(out);
}

Table read_csv(const Path& path) {
  const std::string text = read_text(path);
  const Header header = find_header(text, path);
  const auto place = [&](std::uint64_t line) {
    return fmt::format("{}:{}", path.string(), header.lines_before + line);
  };
  Table table;
  Strings header_fields;
  CsvReader reader(header.separator, true, [&](const Strings& fields, std::uint64_t line) {
    if (header_fields.empty()) return read_header(header_fields = fields, table, place(line));
    // A header comes again where files were joined.
    if (std::ranges::all_of(fields, is_blank) || fields == header_fields) return;
    const auto width = static_cast<std::ptrdiff_t>(table.columns.size());
    const auto named = std::find_if_not(header_fields.rbegin(), header_fields.rend(), is_blank);
    if (std::ssize(fields) < header_fields.rend() - named ||
        !std::all_of(fields.begin() + std::min(width, std::ssize(fields)), fields.end(),
                     is_blank)) {
      refuse(
          "{}: this row has {} and the header {}; mend or remove the row, and put quotes "
          "round fields that hold a '{}'",
          place(line), counted(fields.size(), "field"), width, header.separator);
    }
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      table.columns[i].texts.push_back(i < fields.size() ? unguarded(fields[i]) : "");
    }
    table.source_lines.push_back(header.lines_before + line);
  });
  reader.write(std::string_view(text).substr(header.offset));
  if (reader.finish() == CsvReader::Ending::inside_quotes) {
    refuse("{}: a quotation mark is never closed; close it", place(reader.record_line()));
  }
  // Row numbers from R or pandas, and empty columns from spreadsheets.
  std::erase_if(table.columns, [](const Column& column) { return column.name.empty(); });
  find_numbers(table, header.separator, path);
  return table;
}

}  // namespace triplemill::io

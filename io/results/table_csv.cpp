#include "io/results/table_csv.hpp"

#include <cmath>
#include <set>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/text/csv.hpp"
#include "io/text/text_file.hpp"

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

CsvHeader find_header(std::string_view text, const Path& path) {
  const CsvHeader header = find_csv_header(text, path, [](const Strings& fields) {
    const auto has = [&](std::string_view key) {
      return std::ranges::any_of(
          fields, [&](const std::string& field) { return equal_ignoring_case(trim(field), key); });
    };
    // A title row may well be "System,ours".
    if (fields.size() < 2 || !has("system")) return 0.0;
    return static_cast<double>(std::ranges::count_if(key_columns, has)) / key_columns.size();
  });
  if (header.fit > 0) return header;
  refuse(
      "{} has no header with a column 'system'; results in CSV start with the columns "
      "system,group,scenario,status",
      path.string());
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
      if (contains(text, ',') && !could_group_thousands(text, ',') &&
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
           return !has_point(text) || could_group_thousands(text, '.');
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

// Returns the field of each column.
std::vector<std::size_t> read_header(const Strings& fields, Table& table,
                                     const std::string& place) {
  std::vector<std::size_t> positions;
  std::set<std::string> seen;
  for (std::size_t at = 0; at < fields.size(); ++at) {
    Column column{.name = unguarded(fields[at]), .is_text = true};
    // Row numbers from R or pandas, and empty columns from spreadsheets.
    if (column.name.empty()) continue;
    if (contains(key_columns, lower_case(column.name))) {
      column.name = lower_case(column.name);
      column.role = Column::Role::key;
    }
    if (!seen.insert(column.name).second) {
      refuse("{}: two columns are named '{}'; rename one", place, excerpt(column.name));
    }
    table.columns.push_back(std::move(column));
    positions.push_back(at);
  }
  return positions;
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

Table read_csv(const Path& path) { return parse_csv(read_text(path, limits::data_file), path); }

Table parse_csv(std::string_view text, const Path& path) {
  const CsvHeader header = find_header(text, path);
  Table table = parse_csv_as_text(text, header, path);
  find_numbers(table, header.separator, path);
  return table;
}

Table parse_csv_as_text(std::string_view text, const CsvHeader& header, const Path& path) {
  const auto place = [&](std::uint64_t line) { return fmt::format("{}:{}", path.string(), line); };
  Table table;
  Strings names;
  std::vector<std::size_t> positions;
  const auto take = [&](const Strings& fields, std::uint64_t line) {
    if (names.empty()) {
      names = fields;
      positions = read_header(names, table, place(line));
      return;
    }
    if (std::ranges::all_of(fields, is_blank) || repeats_header(fields, names)) return;
    const auto spare = fields.begin() + std::min(std::ssize(names), std::ssize(fields));
    if (fields.size() <= positions.back() || !std::all_of(spare, fields.end(), is_blank)) {
      refuse(
          "{}: this row has {} and the header {}; mend or remove the row, and put quotes "
          "round fields that hold a '{}'",
          place(line), counted(fields.size(), "field"), names.size(), header.separator);
    }
    for (std::size_t i = 0; i < positions.size(); ++i) {
      table.columns[i].texts.push_back(unguarded(fields[positions[i]]));
    }
    table.source_lines.push_back(line);
  };
  CsvReader reader(header.separator, true, take, path, header.line);
  reader.write(text.substr(header.offset));
  if (reader.finish() == CsvReader::Ending::inside_quotes) {
    refuse("{}: a quotation mark is never closed; close it", place(reader.record_line()));
  }
  return table;
}

}  // namespace triplemill::io

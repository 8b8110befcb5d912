#include <unordered_set>

#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/seed/sql_tokens.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/text/csv.hpp"
#include "io/text/csv_dialect.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

struct NamedFile {
  std::string name;
  io::Path path;
};

char separator_of(std::string_view text) {
  text = io::trim(text);
  const std::string_view header = text.substr(0, text.find('\n'));
  return std::ranges::max({',', ';', '\t', '|'}, {},
                          [&](char sign) { return std::ranges::count(header, sign); });
}

// A spreadsheet's "Full Name" is the column full_name.
std::string plain_name(std::string_view name) {
  return io::replace_all(io::lower_case(io::trim(name)), " ", "_");
}

Index column_named(const Table& table, std::string_view name) {
  const Index exact = index_named(table.columns, io::trim(name));
  return exact != no_index ? exact : index_named(table.columns, plain_name(name));
}

io::CsvHeader find_header(std::string_view text, const Table& table, const std::string& file) {
  io::Strings wanted;
  for (const Column& column : table.columns) wanted.push_back(plain_name(column.name));
  const io::CsvHeader header = io::find_csv_header(text, file, [&](const io::Strings& fields) {
    std::unordered_set<std::string> names;
    for (const std::string& field : fields) names.insert(plain_name(field));
    const auto is_named = [&](const std::string& name) { return names.contains(name); };
    return static_cast<double>(std::ranges::count_if(wanted, is_named)) / size_of(wanted);
  });
  if (header.fit == 0) return {.separator = separator_of(text)};
  // One name alone might be a value in a file that lacks its header.
  if (wanted.size() == 1 && !io::is_blank(text.substr(0, header.offset))) {
    io::warn("{}:{}: taken for the header, so the lines above are left out", file, header.line);
  }
  return header;
}

// Learns from all numbers of a file whether its decimal mark is the point or the comma.
class DecimalMarks {
 public:
  DecimalMarks(std::string file, char separator) : file_(std::move(file)), separator_(separator) {}

  /// Takes a number that fits its column once its comma is a point.
  void see(std::string_view number, const Column& column, std::uint64_t line) {
    const auto at = number.find_first_of(".,");
    if (at == std::string_view::npos) return;
    Mark& mark = number[at] == ',' ? comma_ : point_;
    if (mark.line == 0) mark = {line, std::string(number)};
    if (!io::could_group_thousands(number, number[at])) {
      mark.is_clear = true;
    } else if (column.type.kind == Kind::integer && whole_.line == 0 && number[at] == '.') {
      whole_ = {line, std::string(number)};
    }
  }

  void check() const {
    if (comma_.line != 0 && point_.line != 0) {
      io::refuse(
          "{}:{}: '{}' has a comma, and '{}' in line {} a point; write all numbers as -1234.5",
          file_, comma_.line, comma_.number, point_.number, point_.line);
    }
    if (comma_.line != 0 && !comma_.is_clear) refuse_two_readings(comma_);
    // Semicolons come from the countries where points group thousands.
    if (separator_ != ';' || point_.line == 0 || point_.is_clear) return;
    if (whole_.line != 0) refuse_two_readings(whole_);
    io::warn(
        "{}:{}: the point in '{}' is read as a decimal point; if it groups thousands, remove it",
        file_, point_.line, point_.number);
  }

 private:
  /// Where it is first seen.
  struct Mark {
    std::uint64_t line = 0;
    std::string number;
    bool is_clear = false;
  };

  [[noreturn]] void refuse_two_readings(const Mark& mark) const {
    io::refuse("{}:{}: '{}' may have decimals or group thousands; write numbers as -1234.5", file_,
               mark.line, mark.number);
  }

  std::string file_;
  char separator_;
  Mark comma_;
  Mark point_;
  /// As "1.000" in a column of integers.
  Mark whole_;
};

std::string_view hint_for(const ColumnType& type) {
  if (type.is_moment()) return "write dates as 2024-12-31 and times as 23:59:00";
  if (type.is_number()) return "write numbers as -1234.5";
  return "mend the value";
}

class TableReader {
 public:
  TableReader(Table& table, const io::Path& file)
      : table_(table),
        file_(file),
        text_(io::read_text(file, io::limits::data_file)),
        header_(find_header(text_, table, file_)),
        marks_(file_, header_.separator),
        numberings_(table.columns.size()) {}

  void read() {
    io::CsvReader reader(
        header_.separator, true,
        [&](const io::Strings& fields, std::uint64_t line) {
          line_ = line;
          take(fields, reader);
        },
        file_, header_.line);
    reader.write(std::string_view(text_).substr(header_.offset));
    if (reader.finish() == io::CsvReader::Ending::inside_quotes) {
      io::refuse("{}:{}: a quotation mark is never closed; close it", file_, reader.record_line());
    }
    if (order_.empty()) io::refuse("{} is empty; its first line must name the columns", file_);
    marks_.check();
    for (const Index at : table_.all_columns())
      table_.columns[at].values = std::move(numberings_[at].texts);
  }

 private:
  void take(const io::Strings& fields, const io::CsvReader& reader) {
    // In a table of one column, an empty line is a NULL.
    if (std::ranges::all_of(fields, io::is_blank) && !reader.is_quoted(0) &&
        (fields.size() != order_.size() ||
         std::ranges::any_of(table_.columns, &Column::is_required) || !table_.keys.empty())) {
      return;
    }
    if (order_.empty()) return take_header(names_ = fields);
    if (order_.size() > 1 && io::repeats_header(fields, names_)) {
      return io::warn("{}:{}: left out, as it repeats the header", file_, line_);
    }
    if (fields.size() < order_.size() ||
        !std::all_of(fields.begin() + std::ssize(order_), fields.end(), io::is_blank)) {
      io::refuse("{}:{}: {} where the header has {}; quote a value that holds the separator", file_,
                 line_, io::counted(fields.size(), "field"), order_.size());
    }
    for (Index at = 0; at < order_.size(); ++at) {
      if (order_[at] == no_index) continue;
      const bool is_quoted = reader.is_quoted(at);
      const bool is_spaced = has_spaces_ && at > 0 && !is_quoted && fields[at].starts_with(' ');
      table_.columns[order_[at]].cells.push_back(
          cell(order_[at], fields[at].substr(is_spaced ? 1 : 0), is_quoted));
    }
  }

  void take_header(io::Strings names) {
    while (io::trim(names.back()).empty() && names.size() > 1) names.pop_back();
    has_spaces_ = std::all_of(names.begin() + 1, names.end(),
                              [](const std::string& name) { return name.starts_with(' '); });
    io::Strings strangers;
    for (const std::string& name : names) {
      Index column = column_named(table_, name);
      // Beside full_name itself, "Full Name" is a column that the schema lacks.
      if (column != no_index && index_named(table_.columns, io::trim(name)) == no_index &&
          io::contains(names, table_.columns[column].name)) {
        column = no_index;
      }
      if (column == no_index) {
        strangers.push_back(io::excerpt(name, 60));
      } else if (io::contains(order_, column)) {
        io::refuse("{}:{}: the header names '{}' twice", file_, line_, name);
      }
      order_.push_back(column);
    }
    for (const Index column : table_.all_columns()) {
      if (io::contains(order_, column)) continue;
      io::refuse(
          "{}:{}: the header lacks the column '{}'{}; start the file with the names of schema.sql",
          file_, line_, table_.columns[column].name,
          strangers.empty() ? "" : ", and has '" + strangers[0] + "'");
    }
    if (!strangers.empty())
      io::warn("{}: left out, as schema.sql has no such column: {}", file_, io::join(strangers));
  }

  Index cell(Index at, const std::string& field, bool is_quoted) {
    const Column& column = table_.columns[at];
    const bool is_text = column.type.kind == Kind::text;
    const std::string_view bare = is_text ? field : io::trim(field);
    const bool reads_as_null = bare.empty() || bare == "NULL" || bare == "\\N";
    if (reads_as_null && !(is_text && (is_quoted || column.is_required))) return no_index;
    auto value = canonical(column.type, field);
    if (column.type.is_number()) {
      if (!value) value = canonical(column.type, io::replace_all(bare, ",", "."));
      if (value) marks_.see(bare, column, line_);
    }
    if (!value) {
      io::refuse("{}:{}: '{}' does not fit {}, which is {}; {}, or change the type in schema.sql",
                 file_, line_, io::excerpt(field, 60), column.name,
                 spelling(column.type, Dialect::postgresql), hint_for(column.type));
    }
    return numberings_[at].add(*value);
  }

  Table& table_;
  std::string file_;
  std::string text_;
  io::CsvHeader header_;
  DecimalMarks marks_;
  std::vector<Numbering> numberings_;
  io::Strings names_;
  /// The column of each field, or `no_index`.
  Indexes order_;
  /// The header has a space after each separator.
  bool has_spaces_ = false;
  std::uint64_t line_ = 0;
};

// Whether the text has more digits in a row than a double keeps. Most scripts have none.
bool has_long_number(std::string_view text) {
  int digits = 0;
  for (const char letter : text) {
    if (letter != '.') digits = letter >= '0' && letter <= '9' ? digits + 1 : 0;
    if (digits > 15) return true;
  }
  return false;
}

// SQLite would round such numbers as it reads them, in quotes too.
std::string with_exact_numbers(const std::string& script) {
  if (!has_long_number(script)) return script;
  const std::vector<SqlToken> tokens = sql_tokens(script);
  std::string marked = "PRAGMA ignore_check_constraints = ON; ";
  std::size_t done = 0;
  bool is_in_values = false;
  for (std::size_t at = 1; at + 1 < tokens.size(); ++at) {
    const SqlToken& token = tokens[at];
    if (token.is("values ;")) is_in_values = !token.is(";");
    if (!is_in_values || token.depth != 1 || !has_long_number(token.text)) continue;
    const bool is_number = token.kind == SqlToken::Kind::number;
    const std::size_t first = at - (at > 1 && is_number && tokens[at - 1].is("-") ? 1 : 0);
    const std::string text = (first < at ? "-" : "") + token.text;
    const auto number = canonical({Kind::decimal}, text);
    if ((!is_number && token.kind != SqlToken::Kind::string) || !number ||
        (!is_wide_number(*number) && !io::contains(text, '.')) || !tokens[first - 1].is("( ,") ||
        !tokens[at + 1].is(") ,")) {
      continue;
    }
    marked +=
        fmt::format("{}'{}{}'", script.substr(done, tokens[first].begin - done), text, exact_mark);
    done = token.end;
  }
  return done == 0 ? script : marked + script.substr(done);
}

}  // namespace

Database read_csv_folder(const io::Path& folder) {
  std::vector<NamedFile> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    files.push_back({entry.path().filename(), entry.path()});
  }
  const Index schema = index_named(files, "schema.sql");
  if (schema == no_index) {
    io::refuse("{} has no schema.sql; write one with a CREATE TABLE for each CSV file",
               folder.string());
  }
  Sqlite sqlite = Sqlite::in_memory();
  const std::string source = files[schema].path;
  sqlite.execute_file(source, with_exact_numbers(io::read_text(source, io::limits::data_file)),
                      "it must be SQL that SQLite reads, with keys inside CREATE TABLE; load a "
                      "dump of PostgreSQL or MySQL into such a server, and give its URI");
  Database database = read_sqlite(sqlite, source);
  for (Table& table : database.tables) {
    const Index file = index_named(files, table.name + ".csv");
    if ((file == no_index) == (table.rows() == 0)) {
      io::refuse(
          "{}: the table {} needs its rows in either {}.csv or INSERT statements; a file "
          "with only the header makes it empty",
          source, table.name, table.name);
    }
    if (file != no_index) TableReader(table, files[file].path).read();
  }
  return database;
}

}  // namespace triplemill::gen::vig

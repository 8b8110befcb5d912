#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/csv.hpp"
#include "io/error.hpp"
#include "io/log.hpp"
#include "io/text_file.hpp"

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

std::string_view hint_for(const ColumnType& type) {
  if (type.is_moment()) return "write dates as 2024-12-31 and times as 23:59:00";
  if (type.is_number()) return "write numbers as -1234.5";
  return "mend the value";
}

class TableReader {
 public:
  TableReader(Table& table, const io::Path& file)
      : table_(table), file_(file), numberings_(table.columns.size()) {}

  void read() {
    const std::string text = io::read_text(file_);
    io::CsvReader reader(separator_of(text), true,
                         [&](const io::Strings& fields, std::uint64_t line) {
                           line_ = line;
                           take(fields, reader);
                         });
    reader.write(text);
    if (reader.finish() == io::CsvReader::Ending::inside_quotes) {
      io::refuse("{}:{}: a quotation mark is never closed", file_, reader.record_line());
    }
    if (order_.empty()) io::refuse("{} is empty; its first line must name the columns", file_);
    for (const Index at : table_.all_columns())
      table_.columns[at].values = std::move(numberings_[at].texts);
  }

 private:
  void take(const io::Strings& fields, const io::CsvReader& reader) {
    const auto is_blank = [](const std::string& field) { return io::trim(field).empty(); };
    // In a table of one column, an empty line is a NULL.
    if (std::ranges::all_of(fields, is_blank) && !reader.is_quoted(0) &&
        (fields.size() != order_.size() ||
         std::ranges::any_of(table_.columns, &Column::is_required) || !table_.keys.empty())) {
      return;
    }
    if (order_.empty()) return take_header(fields);
    if (fields.size() < order_.size() ||
        !std::all_of(fields.begin() + std::ssize(order_), fields.end(), is_blank)) {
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
      const Index column = index_named(table_.columns, io::trim(name));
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
    const auto value = canonical(column.type, field);
    if (!value) {
      io::refuse("{}:{}: '{}' does not fit {}, which is {}; {}, or change the type in schema.sql",
                 file_, line_, io::excerpt(field, 60), column.name,
                 spelling(column.type, Dialect::postgresql), hint_for(column.type));
    }
    return numberings_[at].add(*value);
  }

  Table& table_;
  std::string file_;
  std::vector<Numbering> numberings_;
  /// The column of each field, or `no_index`.
  Indexes order_;
  /// The header has a space after each separator.
  bool has_spaces_ = false;
  std::uint64_t line_ = 0;
};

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
  sqlite.execute(io::read_text(source),
                 source + " must be SQL that SQLite reads, with keys inside CREATE TABLE");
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

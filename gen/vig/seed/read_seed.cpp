#include "gen/vig/seed/read_seed.hpp"

#include "gen/vig/seed/sql_tokens.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig {
namespace {

Database read_any(const std::string& source) {
  if (source.starts_with("postgresql://") || source.starts_with("postgres://")) {
    return read_postgresql(source);
  }
  std::error_code unreadable;
  if (is_directory(io::Path(source), unreadable)) return read_csv_folder(source);
  if (exists(io::Path(source), unreadable)) {
    std::string start(16, '\0');
    if (!io::File::open(source).read(start).starts_with("SQLite format 3")) {
      io::refuse(
          "{} is not an SQLite database; unpack it if it is compressed, or for CSV files "
          "name their folder",
          source);
    }
    return read_sqlite(Sqlite::read_only(source), source);
  }
  // What follows one of these signs may be a password.
  const auto sign = source.find_first_of(":=");
  io::refuse(
      "the seed database '{}' does not exist; --from takes an SQLite file, a folder of CSV files, "
      "or "
      "a URI that starts with postgresql://",
      sign == std::string::npos ? source : source.substr(0, sign + 1) + "...");
}

// The load scripts give names to commands that end at a line end.
void check_name(const std::string& name) {
  if (name.empty() || std::ranges::any_of(name, [](unsigned char c) { return c < ' '; })) {
    io::refuse(
        "the seed database has a table or column named '{}', which is empty or holds a control "
        "character; rename it",
        io::excerpt(name));
  }
}

// The first value that the type cannot hold, or NULL when the column has been rewritten.
std::string_view try_type(Column& column) {
  Texts fitted;
  bool is_changed = false;
  for (Index at = 0; at < column.values.size(); ++at) {
    const auto text = canonical(column.type, column.values[at]);
    if (!text) return column.values[at];
    is_changed = is_changed || *text != column.values[at];
    fitted.add(*text);
  }
  if (!is_changed) return {};
  Numbering merged;
  for (Index& cell : column.cells) cell = merged.add(fitted[cell]);
  column.values = std::move(merged.texts);
  return {};
}

}  // namespace

Database read_seed(const std::string& source) {
  Database database = read_any(source);
  if (database.tables.empty())
    io::refuse("the seed database has no tables; see that --from is right");
  for (Table& table : database.tables) {
    check_name(table.name);
    for (const Column& column : table.columns) check_name(column.name);
    std::ranges::stable_sort(table.foreign_keys, {}, &ForeignKey::columns);
    std::ranges::sort(table.keys, [](const Key& a, const Key& b) {
      return a.is_primary != b.is_primary ? a.is_primary : a.columns < b.columns;
    });
  }
  return database;
}

void fit_values(const Table& table, Column& column, bool is_declared) {
  for (Index at = 0; at < column.values.size(); ++at) {
    const std::string_view value = column.values[at];
    if (io::valid_utf8_length(value) == value.size() && value.find('\0') == value.npos) continue;
    io::refuse("{}.{} holds '{}', which is not UTF-8 text; mend it, or make the column a blob",
               table.name, column.name, io::excerpt(value, 60));
  }
  const ColumnType declared = column.type;
  std::string misfit;
  for (std::string_view value; !is_null(value = try_type(column));) {
    misfit = io::excerpt(value, 60);
    column.type = wider(column.type);
  }
  if (is_declared && column.type != declared) {
    io::warn("{}.{} is declared {} but holds '{}', so it becomes {}", table.name, column.name,
             spelling(declared, Dialect::postgresql), misfit,
             spelling(column.type, Dialect::postgresql));
  }
}

void mark_checked(Table& table, std::string_view sql) {
  const std::vector<SqlToken> tokens = sql_tokens(sql);
  for (std::size_t check = 0; check < tokens.size(); ++check) {
    if (!tokens[check].is("check")) continue;
    for (auto at = check + 2; at < tokens.size() && tokens[at].depth > tokens[check].depth; ++at) {
      const Index column = index_named(table.columns, tokens[at].text);
      if (tokens[at].is_name() && column != no_index) table.columns[column].is_checked = true;
    }
  }
}

}  // namespace triplemill::gen::vig

#include "gen/vig/seed/read_seed.hpp"

#include "gen/vig/seed/sql_tokens.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig {
namespace {

// Says what a file is that is no SQLite database, and how to go on with it.
[[noreturn]] void refuse_file(const std::string& source, std::string_view start) {
  const std::string text = io::lower_case(start);
  const auto has = [&](std::string_view words) { return text.find(words) != std::string::npos; };
  const std::string ending = io::lower_case(io::Path(source).extension().string());
  if (start.starts_with("PGDMP")) {
    io::refuse(
        "{} is an archive of pg_dump; load it into PostgreSQL with pg_restore, and give "
        "--from postgresql:///DATABASE",
        source);
  }
  if (has("mysql dump") || has("mariadb dump") || has("engine=innodb") || has("/*!40")) {
    io::refuse(
        "{} is an SQL dump of MySQL or MariaDB; load it there with `mariadb DATABASE < FILE`, "
        "and give --from mysql:///DATABASE",
        source);
  }
  if (ending == ".sql" || has("create table") || has("insert into") || has("database dump")) {
    io::refuse(
        "{} is an SQL dump; load it into PostgreSQL with `psql DATABASE < FILE` and give "
        "--from postgresql:///DATABASE, or, if SQLite can run it, make it the schema.sql of "
        "a folder and name that folder",
        source);
  }
  if (ending == ".ttl" || has("@prefix")) {
    io::refuse("{} is Turtle, not a database; a mapping goes with --mapping", source);
  }
  if (ending == ".xlsx" || ending == ".xls" || ending == ".ods" || ending == ".mdb" ||
      ending == ".accdb") {
    io::refuse(
        "{} is a file of an office program; save each table as TABLE.csv in a folder with a "
        "schema.sql, and name that folder",
        source);
  }
  io::refuse(
      "{} is not an SQLite database; unpack it if it is compressed, or for CSV files "
      "name their folder",
      source);
}

Source read_any(const std::string& source, const Needs& needs) {
  if (source.starts_with("postgresql://") || source.starts_with("postgres://")) {
    return read_postgresql(source, needs);
  }
  if (source.starts_with("mysql://") || source.starts_with("mariadb://"))
    return read_mysql(source, needs);
  if (source.starts_with("jdbc:")) {
    io::refuse(
        "--from is a JDBC address; leave out 'jdbc:', as in postgresql://user@host/database "
        "or mysql://user@host/database");
  }
  std::error_code unreadable;
  if (is_directory(io::Path(source), unreadable)) return {read_csv_folder(source)};
  if (exists(io::Path(source), unreadable)) {
    std::string room(1 << 14, '\0');
    const std::string_view start = io::File::open(source).read(room);
    if (!start.starts_with("SQLite format 3")) refuse_file(source, start);
    Source file{read_sqlite(Sqlite::read_only(source), source)};
    for (View& view : file.database.views) view.has_sqlites_meaning = true;
    return file;
  }
  // What follows one of these signs may be a password.
  const auto sign = source.find_first_of(":=");
  io::refuse(
      "the seed database '{}' does not exist; --from takes an SQLite file, a folder of CSV files, "
      "or "
      "a URI that starts with postgresql:// or mysql://",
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

// A mapped column keeps such an offset, but SQL has no place for it in a plain timestamp.
void warn_of_offsets(const Table& table, const Column& column) {
  if (column.type.kind != ColumnType::Kind::timestamp || !column.type.name.empty()) return;
  for (Index at = 0; at < column.values.size(); ++at) {
    const std::string_view value = column.values[at];
    if (value.find_first_of("+-Z", 16) == value.npos) continue;
    io::warn(
        "{}.{} is a timestamp without time zone but holds '{}', whose zone is lost in a mapping's "
        "expressions and in PostgreSQL; declare the column timestamptz",
        table.name, column.name, value);
    return;
  }
}

}  // namespace

Source read_seed(const std::string& source, const Needs& needs) {
  Source seed = read_any(source, needs);
  Database& database = seed.database;
  if (database.tables.empty() && !database.unread_tables.empty()) {
    io::refuse(
        "the seed has no tables on its search path, but the schema {0} has some; add "
        "options=-csearch_path%3D{0} to the parameters of the URI, behind ? or &",
        database.unread_tables[0].schema);
  }
  if (database.tables.empty()) io::refuse("the seed has no tables; see that --from is right");
  for (Table& table : database.tables) {
    check_name(table.name);
    for (Column& column : table.columns) {
      check_name(column.name);
      note_rare_values(column);
      warn_of_offsets(table, column);
    }
    std::ranges::stable_sort(table.foreign_keys, {}, &ForeignKey::columns);
    std::ranges::sort(table.keys, [](const Key& a, const Key& b) {
      return a.is_primary != b.is_primary ? a.is_primary : a.columns < b.columns;
    });
  }
  return seed;
}

std::vector<TableName> keep_needed_views(Database& database, const Needs& needs) {
  std::vector<TableName> names = needs.names;
  std::vector<bool> is_needed(database.views.size());
  for (std::size_t at = 0; at < names.size(); ++at) {
    const View* view = database.find_view(names[at]);
    if (view == nullptr || is_needed[view - database.views.data()]) continue;
    is_needed[view - database.views.data()] = true;
    for (TableName& name : needs.names_in(view->query)) names.push_back(std::move(name));
  }
  std::vector<View> all = std::exchange(database.views, {});
  for (std::size_t at = 0; at < all.size(); ++at) {
    if (is_needed[at]) database.views.push_back(std::move(all[at]));
  }
  return names;
}

void note_rare_values(Column& column) {
  const bool is_decimal = column.type.kind == ColumnType::Kind::decimal;
  column.is_wide = column.has_odd_values = false;
  for (Index at = 0; (is_decimal || column.type.is_moment()) && at < column.values.size(); ++at) {
    column.is_wide = column.is_wide || (is_decimal && is_wide_number(column.values[at]));
    column.has_odd_values = column.has_odd_values || is_odd_value(column.type, column.values[at]);
  }
  if (column.type.kind != ColumnType::Kind::text) column.collation = Collation::none;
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

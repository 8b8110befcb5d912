#include <cmath>

#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sql_tokens.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

View view_of(const std::string& name, const std::string& statement) {
  View view{.name = {"", name}, .statement = statement};
  for (const SqlToken& token : sql_tokens(statement)) {
    if (token.depth == 1 && token.is_name()) view.columns.push_back(token.text);
    if (token.depth > 0 || !token.is("as")) continue;
    view.query = statement.substr(token.end);
    break;
  }
  return view;
}

// A decimal keeps as many digits as its column has room for. Others become what SQLite makes of
// them.
std::string_view unmarked(std::string_view value, const Column& column, std::string& buffer) {
  value.remove_suffix(exact_mark.size());
  const Kind kind = column.type.kind;
  if (kind == Kind::text || (kind <= Kind::decimal && canonical(column.type, value)) ||
      (kind <= Kind::decimal && !io::contains(value, '.'))) {
    return value;
  }
  const double number = io::parse_number(value.substr(value.starts_with('+') ? 1 : 0)).value_or(0);
  return buffer = kind == Kind::decimal ? decimal_text(number) : floating_text(number);
}

class SqliteReader {
 public:
  SqliteReader(const Sqlite& sqlite, std::string source)
      : sqlite_(sqlite), source_(std::move(source)) {}

  Database read() {
    // While this statement is under way, all others see the same state of the file.
    SqlStatement snapshot(sqlite_, "SELECT count(*) FROM sqlite_master", source_);
    snapshot.step();
    SqlStatement list(sqlite_,
                      "SELECT type, name, sql FROM sqlite_master WHERE type = 'view' OR name IN "
                      "(SELECT name FROM pragma_table_list WHERE type = 'table' AND "
                      "name NOT GLOB 'sqlite_*') AND type = 'table' ORDER BY name",
                      source_);
    while (list.step()) {
      if (list.text(0) == "view") {
        database_.views.push_back(view_of(list.text(1), list.text(2)));
        continue;
      }
      Table& table = database_.tables.emplace_back(Table{list.text(1)});
      read_rows(table, read_columns(table));
      read_keys(table);
      mark_checked(table, list.text(2));
    }
    for (Table& table : database_.tables) read_foreign_keys(table);
    return std::move(database_);
  }

 private:
  [[nodiscard]] SqlStatement ask(const std::string& sql, const std::string& name) const {
    SqlStatement statement(sqlite_, sql, source_);
    statement.bind(1, Kind::text, name);
    return statement;
  }

  // Returns for each column whether its type is known.
  std::vector<bool> read_columns(Table& table) const {
    std::vector<bool> is_declared;
    auto columns = ask(R"(SELECT name, type, "notnull" FROM pragma_table_xinfo(?))", table.name);
    while (columns.step()) {
      const auto type = parse_type(columns.text(1));
      table.columns.push_back(
          {columns.text(0), type.value_or(ColumnType{Kind::integer, 8}), columns.integer(2) != 0});
      table.columns.back().collation = collation_of(table, table.columns.back());
      is_declared.push_back(type.has_value());
    }
    return is_declared;
  }

  [[nodiscard]] Collation collation_of(const Table& table, const Column& column) const {
    const char* found = "BINARY";
    sqlite3_table_column_metadata(sqlite_.get(), "main", table.name.c_str(), column.name.c_str(),
                                  nullptr, &found, nullptr, nullptr, nullptr);
    const std::string name = io::lower_case(found == nullptr ? "binary" : found);
    if (name == "nocase" || name == "rtrim")
      return name == "nocase" ? Collation::nocase : Collation::rtrim;
    if (name != "binary") {
      io::warn("{}.{} has the collation {}, which we do not know, so it is compared byte by byte",
               table.name, column.name, name);
    }
    return Collation::none;
  }

  static std::string_view value_of(const SqlStatement& rows, int at, Column& column,
                                   bool is_declared, std::string& buffer) {
    const ColumnType& type = column.type;
    if (!is_declared && type.kind != Kind::text) {
      const int storage = sqlite3_column_type(rows.get(), at);
      const bool is_marked = storage == SQLITE_TEXT && rows.text(at).ends_with(exact_mark);
      if (storage == SQLITE_TEXT) column.type = {Kind::text};
      if (storage == SQLITE_BLOB) column.type = {Kind::binary};
      if (storage == SQLITE_FLOAT || is_marked) column.type = {Kind::floating, 8};
    }
    // A double may hold a 16th and a 17th digit, if the type says that they count.
    if (type.kind == Kind::decimal && type.size > 15 &&
        sqlite3_column_type(rows.get(), at) == SQLITE_FLOAT) {
      const std::string_view full = rows.value(at, Kind::floating, buffer);
      if (std::abs(sqlite3_column_double(rows.get(), at)) >= std::pow(10.0, 15.0 - type.scale) &&
          type.scale < 15 && canonical(type, full)) {
        return full;
      }
    }
    const std::string_view value = rows.value(at, type.kind, buffer);
    return value.ends_with(exact_mark) ? unmarked(value, column, buffer) : value;
  }

  void read_rows(Table& table, const std::vector<bool>& is_declared) const {
    SqlStatement rows(sqlite_, "SELECT * FROM " + sql_name(table.name) + " NOT INDEXED", source_);
    std::vector<Numbering> numberings(table.columns.size());
    std::string buffer;
    while (rows.step()) {
      for (int at = 0; at < rows.width(); ++at) {
        Column& column = table.columns[at];
        column.cells.push_back(
            numberings[at].add(value_of(rows, at, column, is_declared[at], buffer)));
      }
    }
    for (const Index at : table.all_columns()) {
      Column& column = table.columns[at];
      column.values = std::move(numberings[at].texts);
      if (!is_declared[at] && column.values.size() == 0) column.type = {Kind::text};
      fit_values(table, column, is_declared[at]);
    }
  }

  [[nodiscard]] Indexes numbers(const std::string& sql, const std::string& name) const {
    Indexes list;
    for (auto rows = ask(sql, name); rows.step();) {
      list.push_back(rows.integer(0) < 0 ? no_index : static_cast<Index>(rows.integer(0)));
    }
    return list;
  }

  void read_keys(Table& table) const {
    const Indexes primary =
        numbers("SELECT cid FROM pragma_table_xinfo(?) WHERE pk ORDER BY pk", table.name);
    if (!primary.empty()) table.add_key({primary, true});
    auto list =
        ask(R"(SELECT name FROM pragma_index_list(?) WHERE "unique" AND NOT partial)", table.name);
    while (list.step()) {
      const Indexes columns =
          numbers("SELECT cid FROM pragma_index_info(?) ORDER BY seqno", list.text(0));
      if (!io::contains(columns, no_index)) table.add_key({columns});
    }
  }

  void read_foreign_keys(Table& table) {
    auto rows =
        ask(R"(SELECT seq, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id, seq)",
            table.name);
    while (rows.step()) {
      const auto place = static_cast<Index>(rows.integer(0));
      if (place == 0)
        table.foreign_keys.push_back({{}, index_named(database_.tables, rows.text(1))});
      ForeignKey& key = table.foreign_keys.back();
      key.columns.push_back(index_named(table.columns, rows.text(2)));
      key.parent_columns.push_back(parent_column(key.parent, rows.text(3), place));
      if (key.parent_columns.back() != no_index) continue;
      io::warn(
          "{}.{} refers to {}({}), which the seed database lacks; that foreign key is left out",
          table.name, rows.text(2), rows.text(1), rows.text(3));
    }
    std::erase_if(table.foreign_keys,
                  [](const ForeignKey& key) { return io::contains(key.parent_columns, no_index); });
  }

  // Without a name, the primary key is meant.
  [[nodiscard]] Index parent_column(Index parent, const std::string& name, Index place) const {
    if (parent == no_index) return no_index;
    const Table& table = database_.tables[parent];
    if (!name.empty()) return index_named(table.columns, name);
    if (table.keys.empty() || !table.keys[0].is_primary) return no_index;
    return place < table.keys[0].columns.size() ? table.keys[0].columns[place] : no_index;
  }

  const Sqlite& sqlite_;
  std::string source_;
  Database database_;
};

}  // namespace

Database read_sqlite(const Sqlite& sqlite, const std::string& source) {
  return SqliteReader(sqlite, source).read();
}

}  // namespace triplemill::gen::vig

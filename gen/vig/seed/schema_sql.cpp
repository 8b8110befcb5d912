#include "gen/vig/seed/schema_sql.hpp"

#include <fmt/format.h>

namespace triplemill::gen::vig {
namespace {

// SQLite leaves a value alone only if the name of its column's type has "text" in it.
std::string sqlite_type(const Column& column) {
  const std::string type = spelling(column.type, Dialect::sqlite);
  if (column.is_wide) return io::replace_all(type, "numeric", "numeric_text");
  if (column.collation == Collation::nocase) return type + " COLLATE NOCASE";
  return column.collation == Collation::rtrim ? type + " COLLATE RTRIM" : type;
}

io::Strings column_lines(const Table& table, Dialect dialect) {
  io::Strings lines;
  for (const Column& column : table.columns) {
    lines.push_back(fmt::format(
        "{} {}{}", sql_name(column.name),
        dialect == Dialect::sqlite ? sqlite_type(column) : spelling(column.type, dialect),
        column.is_required ? " NOT NULL" : ""));
  }
  return lines;
}

std::string create_table(const std::string& name, const io::Strings& lines) {
  return fmt::format("CREATE TABLE {} (\n  {}\n);\n", name, io::join(lines, ",\n  "));
}

std::string reference(const Table& table, const ForeignKey& key, const Table& parent,
                      const std::string& parent_name) {
  return fmt::format("FOREIGN KEY {} REFERENCES {} {}", sql_names(table.names(key.columns)),
                     parent_name, sql_names(parent.names(key.parent_columns)));
}

}  // namespace

std::string sql_name(std::string_view name) {
  return '"' + io::replace_all(name, "\"", "\"\"") + '"';
}

std::string sql_names(const io::Strings& names) {
  io::Strings quoted;
  for (const std::string& name : names) quoted.push_back(sql_name(name));
  return '(' + io::join(quoted) + ')';
}

std::string describe(const Table& table, const Key& key) {
  return (key.is_primary ? "PRIMARY KEY " : "UNIQUE ") + sql_names(table.names(key.columns));
}

std::string describe(const Database& database, const Table& table, const ForeignKey& key) {
  const Table& parent = database.tables[key.parent];
  return reference(table, key, parent, sql_name(parent.name));
}

std::string sqlite_schema(const Database& database) {
  std::string text;
  for (const Table& table : database.tables) {
    io::Strings lines = column_lines(table, Dialect::sqlite);
    for (const Key& key : table.keys) lines.push_back(describe(table, key));
    for (const auto& key : table.foreign_keys) lines.push_back(describe(database, table, key));
    text += create_table(sql_name(table.name), lines);
  }
  for (const View& view : database.views) {
    if (!view.statement.empty()) text += view.statement + "\n;\n";
  }
  return text;
}

std::string sqlite_table(const Table& table) {
  return create_table(sql_name(table.name), column_lines(table, Dialect::sqlite));
}

std::string postgresql_name(const Table& table) {
  return (table.is_qualified ? sql_name(table.schema) + '.' : "") +
         sql_name(table.source_name().name);
}

std::string postgresql_tables(const Database& database) {
  std::string text;
  for (const Table& table : database.tables) {
    if (table.is_qualified) text += "CREATE SCHEMA IF NOT EXISTS " + sql_name(table.schema) + ";\n";
    text += create_table(postgresql_name(table), column_lines(table, Dialect::postgresql));
  }
  return text;
}

std::string postgresql_constraints(const Database& database) {
  std::string keys;
  std::string foreign_keys;
  for (const Table& table : database.tables) {
    const std::string add = "ALTER TABLE " + postgresql_name(table) + " ADD ";
    for (const Key& key : table.keys) keys += add + describe(table, key) + ";\n";
    for (const ForeignKey& key : table.foreign_keys) {
      const Table& parent = database.tables[key.parent];
      foreign_keys += add + reference(table, key, parent, postgresql_name(parent)) + ";\n";
    }
  }
  return keys + foreign_keys;
}

}  // namespace triplemill::gen::vig

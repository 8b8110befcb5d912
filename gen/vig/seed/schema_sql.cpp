#include "gen/vig/seed/schema_sql.hpp"

#include <fmt/core.h>

namespace triplemill::gen::vig {
namespace {

io::Strings column_lines(const Table& table, Dialect dialect) {
  io::Strings lines;
  for (const Column& column : table.columns) {
    lines.push_back(fmt::format("{} {}{}", sql_name(column.name), spelling(column.type, dialect),
                                column.is_required ? " NOT NULL" : ""));
  }
  return lines;
}

std::string create_table(const Table& table, const io::Strings& lines) {
  return fmt::format("CREATE TABLE {} (\n  {}\n);\n", sql_name(table.name),
                     io::join(lines, ",\n  "));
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
  return fmt::format("FOREIGN KEY {} REFERENCES {} {}", sql_names(table.names(key.columns)),
                     sql_name(parent.name), sql_names(parent.names(key.parent_columns)));
}

std::string sqlite_schema(const Database& database) {
  std::string text;
  for (const Table& table : database.tables) {
    io::Strings lines = column_lines(table, Dialect::sqlite);
    for (const Key& key : table.keys) lines.push_back(describe(table, key));
    for (const auto& key : table.foreign_keys) lines.push_back(describe(database, table, key));
    text += create_table(table, lines);
  }
  for (const std::string& view : database.views) text += view + "\n;\n";
  return text;
}

std::string sqlite_table(const Table& table) {
  return create_table(table, column_lines(table, Dialect::sqlite));
}

std::string postgresql_tables(const Database& database) {
  std::string text;
  for (const Table& table : database.tables) {
    text += create_table(table, column_lines(table, Dialect::postgresql));
  }
  return text;
}

std::string postgresql_constraints(const Database& database) {
  std::string keys;
  std::string foreign_keys;
  for (const Table& table : database.tables) {
    const std::string add = "ALTER TABLE " + sql_name(table.name) + " ADD ";
    for (const Key& key : table.keys) keys += add + describe(table, key) + ";\n";
    for (const ForeignKey& key : table.foreign_keys) {
      foreign_keys += add + describe(database, table, key) + ";\n";
    }
  }
  return keys + foreign_keys;
}

}  // namespace triplemill::gen::vig

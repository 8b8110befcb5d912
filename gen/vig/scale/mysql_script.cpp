#include "gen/vig/scale/mysql_script.hpp"

#include <fmt/format.h>

#include "gen/core/shard_plan.hpp"
#include "gen/vig/seed/schema_sql.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

constexpr std::string_view mysql_mode = "SET sql_mode = 'ANSI_QUOTES,STRICT_ALL_TABLES';\n";

// LOAD DATA LOCAL only warns of a value that it changes or a row that it drops.
constexpr std::string_view mysql_start =
    R"sh(#!/bin/sh
# Loads the tables into an empty database of MySQL or MariaDB, and stops at the first fault. The
# arguments are the client's, such as the database's name.
{}{}client=$(command -v mariadb || command -v mysql) || {{
  echo "neither mariadb nor mysql is installed" >&2
  exit 1
}}
load() {{
  table=$1 series=$2 rows=$3 columns=$4
  shift 4
  for shard in data/"$series".part-*; do
    ask="LOAD DATA LOCAL INFILE '/dev/stdin' INTO TABLE $table CHARACTER SET utf8mb4
      FIELDS TERMINATED BY ',' ENCLOSED BY '\"' ESCAPED BY '' IGNORE 1 LINES $columns;
      SHOW WARNINGS LIMIT 5"
    faults=$($(reader "$shard") | awk "$MARK_EMPTY" | run "$@" --local-infile=1 -e "$ask")
    [ -z "$faults" ] || {{ printf '%s\n' "$shard: $faults" >&2; exit 1; }}
  done
  got=$(run "$@" -e "SELECT count(*) FROM $table")
  [ "$got" = "$rows" ] || {{ printf '%s\n' "$table has $got rows, not $rows" >&2; exit 1; }}
}}
run() {{
  "$client" "$@" --batch --skip-column-names --default-character-set=utf8mb4 \
    --init-command="SET sql_mode = 'ANSI_QUOTES,STRICT_ALL_TABLES'"
}}
cd "$here"
run "$@" < schema-mysql.sql
)sh";

// MySQL wants the same type at both ends of a foreign key, and a length for a text in any key.
std::string mysql_type_of(const Database& seed, ColumnRef ref, std::size_t steps = 0) {
  const Table& table = seed.tables[ref.table];
  for (const ForeignKey& key : table.foreign_keys) {
    const auto at = std::ranges::find(key.columns, ref.column);
    if (at == key.columns.end() || steps > seed.tables.size()) continue;
    return mysql_type_of(seed, {key.parent, key.parent_columns[at - key.columns.begin()]},
                         steps + 1);
  }
  std::size_t key_width = 0;
  for (const Key& key : table.keys) {
    if (io::contains(key.columns, ref.column)) key_width = std::max(key_width, key.columns.size());
  }
  // An index has room for 768 letters.
  const std::size_t letters = key_width == 0 ? 0 : 760 / key_width;
  const ColumnType& type = seed[ref].type;
  switch (type.kind) {
    case Kind::decimal:
      if (type.size == 0 || type.size > 65 || type.scale > 30) return "decimal(65,30)";
      return fmt::format("decimal({},{})", type.size, type.scale);
    case Kind::floating:
      return type.size == 4 ? "float" : "double";
    case Kind::timestamp:
      return "datetime(6)";
    case Kind::time:
      return "time(6)";
    case Kind::uuid:
      return "char(36)";
    case Kind::binary:
      return letters == 0 ? "longblob" : fmt::format("varbinary({})", letters);
    case Kind::text:
    case Kind::other:
      if (type.size > 0 && type.size <= (letters == 0 ? 2000 : 760))
        return fmt::format("varchar({})", type.size);
      return letters == 0 ? "longtext" : fmt::format("varchar({})", letters);
    default:
      return spelling(type, Dialect::postgresql);
  }
}

// LOAD DATA takes the word NULL for NULL, and an empty field for the empty text.
std::string mysql_value(const ColumnType& type, const std::string& variable) {
  const std::string field = fmt::format("nullif(CAST({} AS BINARY), '')", variable);
  if (type.kind == ColumnType::Kind::binary) return fmt::format("unhex(substr({}, 3))", field);
  if (type.kind < ColumnType::Kind::text) {
    const std::string text = fmt::format("nullif({}, '')", variable);
    return type.name == "timestamptz" ? "trim(TRAILING '+00' FROM " + text + ')' : text;
  }
  return fmt::format(
      "CASE WHEN {0} IS NULL THEN 'NULL' WHEN {1} = concat(char(1), 'empty') THEN '' "
      "WHEN length({0}) > 0 THEN {0} END",
      variable, field);
}

}  // namespace

std::vector<ExtraFile> mysql_files(const ScaledDatabase& database, std::string_view script_start,
                                   std::string_view mark_empty) {
  const Database& seed = database.seed_database;
  std::string schema(mysql_mode);
  std::string constraints(mysql_mode);
  std::string script = fmt::format(mysql_start, script_start, mark_empty);
  for (Index at = 0; at < seed.tables.size(); ++at) {
    const Table& table = seed.tables[at];
    io::Strings lines;
    io::Strings variables;
    io::Strings values;
    for (const Column& column : table.columns) {
      const std::string name = sql_name(column.name);
      lines.push_back(name + ' ' + mysql_type_of(seed, {at, size_of(lines)}) +
                      (column.is_required ? " NOT NULL" : ""));
      variables.push_back(fmt::format("@c{}", lines.size()));
      values.push_back(name + " = " + mysql_value(column.type, variables.back()));
    }
    for (const Key& key : table.keys) lines.push_back(describe(table, key));
    schema += fmt::format("CREATE TABLE {} (\n  {}\n) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;\n",
                          sql_name(table.name), io::join(lines, ",\n  "));
    for (const ForeignKey& key : table.foreign_keys) {
      constraints +=
          fmt::format("ALTER TABLE {} ADD {};\n", sql_name(table.name), describe(seed, table, key));
    }
    script +=
        io::shell_command({"load", sql_name(table.name), series_file_name(table.name),
                           std::to_string(database.rows(at)),
                           fmt::format("({}) SET {}", io::join(variables), io::join(values))}) +
        " \"$@\"\n";
  }
  return {{"schema-mysql.sql", schema},
          {"constraints-mysql.sql", constraints},
          {"load-mysql.sh", script + "run \"$@\" < constraints-mysql.sql\n"}};
}

}  // namespace triplemill::gen::vig

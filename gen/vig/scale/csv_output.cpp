#include "gen/vig/scale/csv_output.hpp"

#include <fmt/format.h>

#include "gen/core/shard_plan.hpp"
#include "gen/vig/scale/mysql_script.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "io/text/csv.hpp"

namespace triplemill::gen::vig {
namespace {

// As PostgreSQL has it: a field with nothing in it is NULL, and \. alone would end the data.
void append_field(std::string& out, std::string_view value) {
  if (value.empty() || value == "\\.") {
    out.append("\"").append(value).append("\"");
  } else {
    io::append_csv_field(out, value);
  }
}

std::uint64_t units_of(const ScaledDatabase& database, Index table) {
  const ScaledTable& scaled = database.tables[table];
  if (scaled.is_fixed || database.seed_database.tables[table].rows() == 0) return 1;
  return database.whole_blocks() + (scaled.partial_rows.empty() ? 0 : 1);
}

constexpr std::string_view script_start = R"sh(set -eu
here=$(cd "$(dirname "$0")" && pwd)
if [ ! -e "$here/manifest.json" ]; then
  echo "$here is unfinished; run its triplemill gen command again" >&2
  exit 1
fi
reader() {
  case $1 in
    *.zst) echo "zstd -dc $1" ;;
    *.gz) echo "gzip -dc $1" ;;
    *) echo "cat $1" ;;
  esac
}
)sh";

constexpr std::string_view postgresql_start =
    R"sh(# Loads the tables into PostgreSQL, all or nothing. The arguments are psql's, such as a URI.
{}copy() {{
  for shard in data/"$2".part-*; do
    printf '%s\n' "\\copy $1 FROM PROGRAM '$(reader "$shard")' (FORMAT csv, HEADER, ENCODING 'UTF8')"
  done
  printf '%s\n' "INSERT INTO pg_temp.loaded SELECT count(*), $3 FROM $1;"
}}
cd "$here"
{{
  echo "SET client_encoding = UTF8; BEGIN;"
  echo "CREATE TEMP TABLE loaded (got bigint, wanted bigint, CONSTRAINT all_rows CHECK (got = wanted));"
  cat schema-postgresql.sql
)sh";

constexpr std::string_view postgresql_end = R"sh(  cat constraints-postgresql.sql
  echo "COMMIT; ANALYZE;"
} | psql --quiet --no-psqlrc --set ON_ERROR_STOP=1 "$@"
)sh";

// SQLite's .import and MySQL's LOAD DATA read "" and nothing alike, so awk marks the first.
constexpr std::string_view mark_empty = R"sh(export MARK_EMPTY='BEGIN { RS = "\""; ORS = "" }
  NR % 2 == 0 { inside = $0; next }
  NR > 1 { print "\"" (inside == "" && before != "" && $0 != "" ? "\001empty" : inside) "\"" }
  { print; before = $0 }'
)sh";

// SQLite's .import cannot read bytes.
constexpr std::string_view sqlite_start =
    R"sh(# Loads the tables into an SQLite file, all or nothing. The argument names the file.
{}if [ $# -ne 1 ]; then
  echo "usage: sh $0 FILE" >&2
  exit 2
fi
case $1 in /*) file=$1 ;; *) file=$PWD/$1 ;; esac
BLOBS=$(mktemp)
trap 'rm -f "$BLOBS"' EXIT
{}stage() {{
  printf '%s\n' "CREATE TEMP TABLE \"rows to load\" ($2);"
  for shard in data/"$1".part-*; do
    printf '%s\n' ".import --csv --skip 1 --schema temp '|$(reader "$shard")$3' 'rows to load'"
  done
  echo "INSERT INTO \"rows loaded\" SELECT count(*), $4 FROM \"rows to load\";"
}}
unhex() {{
  printf '%s\n' ".once '$BLOBS'" \
    "SELECT 'UPDATE \"rows to load\" SET $1 = X''' || substr($1, 3) || ''' WHERE rowid = ' ||" \
    "  rowid || ';' FROM \"rows to load\" WHERE $1 <> '';" ".read '$BLOBS'"
}}
insert() {{
  printf '%s\n' "INSERT INTO $1 SELECT $2 FROM \"rows to load\"; DROP TABLE \"rows to load\";"
}}
cd "$here"
{{
  echo "BEGIN;"
  echo 'CREATE TEMP TABLE "rows loaded" (got, wanted, CONSTRAINT all_rows CHECK (got = wanted));'
  cat schema-sqlite.sql
)sh";

constexpr std::string_view sqlite_end = R"sh(  echo "COMMIT;"
} | sqlite3 -bail -init /dev/null "$file"
)sh";

std::string script_line(const io::Strings& words) { return "  " + io::shell_command(words) + '\n'; }

std::string sqlite_steps(const Table& table, std::uint64_t rows) {
  io::Strings staged;
  io::Strings values;
  std::string blobs;
  bool has_empty = false;
  for (const Column& column : table.columns) {
    const std::string& name = staged.emplace_back(fmt::format("c{}", staged.size() + 1));
    values.push_back(fmt::format("nullif({}, '')", name));
    if (column.type.kind == ColumnType::Kind::binary) blobs += script_line({"unhex", name});
    for (Index at = 0; at < column.values.size(); ++at) {
      if (!column.values[at].empty()) continue;
      has_empty = true;
      values.back() = fmt::format("iif({} = char(1) || 'empty', '', {})", name, values.back());
    }
  }
  return script_line({"stage", series_file_name(table.name), io::join(staged),
                      has_empty ? R"( | awk "$MARK_EMPTY")" : "", std::to_string(rows)}) +
         blobs + script_line({"insert", sql_name(table.name), io::join(values)});
}

}  // namespace

Size csv_size(const ScaledDatabase& database) {
  Size size;
  std::uint64_t rows = 0;
  std::uint64_t bytes = 0;
  for (Index at = 0; at < database.tables.size(); ++at) {
    const Table& table = database.seed_database.tables[at];
    const std::uint64_t units = units_of(database, at);
    size.series.push_back({table.name, units, (database.rows(at) + units - 1) / units});
    size.units += units;
    rows += table.rows();
    for (const Column& column : table.columns) {
      for (const Index cell : column.cells) bytes += column.values[cell].size() + 1;
    }
  }
  size.bytes_per_line = bytes / std::max<std::uint64_t>(rows, 1);
  return size;
}

void write_csv(const ScaledDatabase& database, UnitRange units, io::LineWriter& out) {
  Index table = 0;
  for (; units.begin >= units_of(database, table); ++table) {
    units = {units.begin - units_of(database, table), units.end - units_of(database, table)};
  }
  std::string record;
  const auto write_record = [&](const auto& fields) {
    record.clear();
    for (const std::string_view field : fields) record.append(field).push_back(',');
    record.back() = '\n';
    // A shard's lines are counted by their ends, also inside a value.
    for (std::string_view rest = record; !rest.empty();) {
      const std::string_view line = rest.substr(0, rest.find('\n') + 1);
      out.line(io::Text{line});
      rest.remove_prefix(line.size());
    }
  };
  const Table& original = database.seed_database.tables[table];
  io::Strings header;
  for (const Column& column : original.columns) append_field(header.emplace_back(), column.name);
  write_record(header);
  for (std::uint64_t block = units.begin; block < units.end; ++block) {
    database.for_each_row(table, database.seed_database.tables[table].all_columns(), block,
                          append_field, write_record);
  }
}

std::vector<ExtraFile> loading_files(const ScaledDatabase& database) {
  std::string postgresql = "#!/bin/sh\n" + fmt::format(postgresql_start, script_start);
  std::string sqlite = "#!/bin/sh\n" + fmt::format(sqlite_start, script_start, mark_empty);
  for (Index at = 0; at < database.tables.size(); ++at) {
    const Table& table = database.seed_database.tables[at];
    postgresql += script_line({"copy", postgresql_name(table), series_file_name(table.name),
                               std::to_string(database.rows(at))});
    sqlite += sqlite_steps(table, database.rows(at));
  }
  std::vector<ExtraFile> files{
      {"schema-postgresql.sql", postgresql_tables(database.seed_database)},
      {"constraints-postgresql.sql", postgresql_constraints(database.seed_database)},
      {"load-postgresql.sh", postgresql.append(postgresql_end)},
      {"schema-sqlite.sql", sqlite_schema(database.seed_database)},
      {"load-sqlite.sh", sqlite.append(sqlite_end)}};
  for (ExtraFile& file : mysql_files(database, script_start, mark_empty))
    files.push_back(std::move(file));
  return files;
}

}  // namespace triplemill::gen::vig

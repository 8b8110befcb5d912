#include <libpq-fe.h>

#include <array>

#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/base/owner.hpp"

namespace triplemill::gen::vig {
namespace {

using Rows = std::vector<io::Strings>;
using Result = io::Owner<PGresult, PQclear>;

// One snapshot, and values spelt the same on every server.
constexpr const char* preparation =
    "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET DateStyle = ISO; SET TimeZone = UTC; "
    "SET bytea_output = hex; SET extra_float_digits = 3; SET client_encoding = UTF8; "
    "SET IntervalStyle = postgres";

// A partition is read as a view of its parent, which has its rows.
constexpr const char* list_relations =
    "SELECT c.oid, nspname, relname, pg_table_is_visible(c.oid), "
    "nspname = ANY (current_schemas(false)), CASE WHEN relispartition THEN "
    "(SELECT format('SELECT * FROM %s WHERE %s', inhparent::regclass, "
    "coalesce(pg_get_partition_constraintdef(c.oid), 'true')) FROM pg_inherits "
    "WHERE inhrelid = c.oid) WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END "
    "FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace "
    "WHERE relkind IN ('r', 'p', 'v', 'm') AND nspname <> 'information_schema' AND "
    "nspname NOT LIKE 'pg\\_%' ORDER BY relname, nspname";

constexpr const char* list_ancestors =
    "WITH RECURSIVE up(id) AS (SELECT {}::oid UNION SELECT inhparent FROM pg_inherits, up "
    "WHERE inhrelid = id) SELECT id FROM up WHERE id <> {} ORDER BY id::regclass::text";

constexpr const char* list_own_types =
    "SELECT lower(typname), CASE typtype WHEN 'd' THEN format_type(typbasetype, typtypmod) END "
    "FROM pg_type WHERE typtype IN ('d', 'e') AND typnamespace <> "
    "'information_schema'::regnamespace";

// A domain may rest on another, so its base type is found by recursion.
constexpr const char* list_columns =
    "SELECT attname, format_type(b.oid, size), attnotnull, "
    "b.typnamespace = 'pg_catalog'::regnamespace, b.typtype = 'e' OR is_checked, "
    "b.typname = 'citext' OR "
    "EXISTS (SELECT FROM pg_collation c WHERE c.oid = attcollation AND "
    "to_jsonb(c) ->> 'collisdeterministic' = 'false') "
    "FROM pg_attribute, LATERAL (WITH RECURSIVE base(id, size, is_checked) AS "
    "(SELECT atttypid, atttypmod, false UNION ALL SELECT typbasetype, greatest(size, typtypmod), "
    "is_checked OR EXISTS (SELECT FROM pg_constraint WHERE contypid = id) "
    "FROM base JOIN pg_type ON oid = id AND typtype = 'd') SELECT * FROM base) base "
    "JOIN pg_type b ON b.oid = id AND b.typtype <> 'd' "
    "WHERE attrelid = {} AND attnum > 0 AND NOT attisdropped ORDER BY attnum";

constexpr const char* list_keys =
    "SELECT place, indisprimary, attname FROM pg_index, "
    "unnest(indkey::int2[]) WITH ORDINALITY k(number, place), pg_attribute "
    "WHERE indrelid = {} AND indisunique AND indpred IS NULL AND indexprs IS NULL AND "
    "place <= indnkeyatts AND attrelid = indrelid AND attnum = number "
    "ORDER BY indisprimary DESC, indexrelid, place";

constexpr const char* list_foreign_keys =
    "SELECT place, confrelid, c.attname, p.attname, conname FROM pg_constraint k, "
    "unnest(conkey, confkey) WITH ORDINALITY n(child, parent, place), pg_attribute c, "
    "pg_attribute p WHERE contype = 'f' AND conparentid = 0 AND conrelid = {} AND "
    "(c.attrelid, c.attnum, p.attrelid, p.attnum) = (conrelid, child, confrelid, parent) "
    "ORDER BY conname, k.oid, place";

constexpr const char* list_checks =
    "SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'c' AND conrelid = {}";

// libpq's own messages repeat a URI that it cannot parse, and the parts of one that it misreads.
void check_uri(const std::string& uri) {
  const io::Owner<PQconninfoOption, PQconninfoFree> options(PQconninfoParse(uri.c_str(), nullptr));
  const auto at = uri.rfind('@');
  const auto start = uri.find("://") + 3;
  const bool is_misread =
      at != std::string::npos && uri.find(':', start) < at && uri.find_first_of("/@", start) < at;
  if (!options || is_misread) {
    io::refuse(
        "the URI of --from is not of the form postgresql://user@host:port/database; write "
        "@, / and % in its parts as %40, %2F and %25, or give a password in $PGPASSWORD");
  }
}

class PostgresqlReader final : public Server {
 public:
  explicit PostgresqlReader(const std::string& uri) {
    check_uri(uri);
    const std::array<const char*, 3> keys{"connect_timeout", "dbname", nullptr};
    const std::array<const char*, 3> values{"30", uri.c_str(), nullptr};
    connection_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
    if (PQstatus(connection_.get()) != CONNECTION_OK) fail();
    run(preparation);
  }

  Database read(const Needs& needs) {
    database_.is_from_server = true;
    for (const io::Strings& row : rows(list_own_types)) database_.own_types[row[0]] = row[1];
    const Rows relations = rows(list_relations);
    for (const io::Strings& row : relations) {
      if (!row[5].empty()) database_.views.push_back({{row[1], row[2]}, row[3] != "t", row[5]});
    }
    const std::vector<TableName> needed = keep_needed_views(database_, needs);
    for (const io::Strings& row : relations) {
      if (!row[5].empty()) continue;
      const bool is_wanted =
          row[4] == "t" || std::ranges::any_of(needed, [&](const TableName& name) {
            return io::equal_ignoring_case(name.schema, row[1]);
          });
      if (is_wanted) {
        read_table(row[0], {row[1], row[2]}, row[3] != "t");
      } else {
        database_.unread_tables.push_back({row[1], row[2]});
      }
    }
    for (Index at = 0; at < ids_.size(); ++at) {
      read_foreign_keys(database_.tables[at], ids_[at]);
      for (const io::Strings& row : rows(list_ancestors, ids_[at])) {
        if (const Index parent = place_of(row[0]); parent != no_index) {
          database_.tables[at].inherited.push_back(parent);
        }
      }
    }
    note_unread_schemas();
    return std::move(database_);
  }

  Table ask(const std::string& query, std::string& refusal) override {
    run("SAVEPOINT asking");
    // This call takes one statement only.
    const Result result(
        PQexecParams(connection_.get(), query.c_str(), 0, nullptr, nullptr, nullptr, nullptr, 0));
    Table table;
    if (PQresultStatus(result.get()) == PGRES_TUPLES_OK) {
      for (int at = 0; at < PQnfields(result.get()); ++at) {
        table.columns.push_back(
            {PQfname(result.get(), at), type_numbered(PQftype(result.get(), at))});
      }
      take_rows(result, table);
    } else {
      const char* message = PQresultErrorField(result.get(), PG_DIAG_MESSAGE_PRIMARY);
      refusal = message == nullptr ? "it gives no rows" : message;
    }
    run("ROLLBACK TO asking; RELEASE asking");
    return table;
  }

 private:
  [[noreturn]] void fail() const {
    io::fail("cannot read the seed database from PostgreSQL: {}",
             io::excerpt(io::trim(PQerrorMessage(connection_.get()))));
  }

  Result run(const std::string& sql) {
    Result result(PQexec(connection_.get(), sql.c_str()));
    const ExecStatusType status = PQresultStatus(result.get());
    if (status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK) fail();
    return result;
  }

  Rows rows(const char* sql, const std::string& table_id = "") {
    const Result result = run(io::replace_all(sql, "{}", table_id));
    Rows all(PQntuples(result.get()));
    for (int row = 0; row < std::ssize(all); ++row) {
      for (int at = 0; at < PQnfields(result.get()); ++at) {
        all[row].emplace_back(PQgetvalue(result.get(), row, at));
      }
    }
    return all;
  }

  ColumnType type_numbered(Oid number) {
    const auto [known, is_new] = types_.try_emplace(number);
    if (is_new) {
      const std::string name = rows("SELECT format_type({}, NULL)", std::to_string(number))[0][0];
      known->second = parse_type(name == "real" ? "float4" : name).value_or(ColumnType{});
    }
    return known->second;
  }

  [[nodiscard]] Index place_of(const std::string& id) const {
    const auto found = std::ranges::find(ids_, id);
    return found == ids_.end() ? no_index : static_cast<Index>(found - ids_.begin());
  }

  void note_unread_schemas() const {
    io::Strings schemas;
    for (const TableName& name : database_.unread_tables) {
      if (!io::contains(schemas, name.schema)) schemas.push_back(name.schema);
    }
    if (schemas.empty() || database_.tables.empty()) return;
    io::warn(
        "the tables of these schemas are left out, as neither the search path nor a mapping "
        "names them: {}; to read them, give the URI options=-csearch_path%3Dpublic,{}",
        io::join(schemas), io::join(schemas, ","));
  }

  void read_table(const std::string& id, const TableName& name, bool is_qualified) {
    Table table{.name = is_qualified ? name.schema + '.' + name.name : name.name,
                .schema = name.schema,
                .is_qualified = is_qualified};
    read_columns(table, id);
    if (table.columns.empty()) return;
    read_keys(table, id);
    read_rows(table);
    ids_.push_back(id);
    database_.tables.push_back(std::move(table));
  }

  void read_columns(Table& table, const std::string& id) {
    for (const io::Strings& row : rows(list_columns, id)) {
      // SQLite's "real" has eight bytes.
      auto type = parse_type(row[1] == "real" ? "float4" : row[1]);
      if (!type) type = {.kind = ColumnType::Kind::other, .name = row[3] == "t" ? row[1] : "text"};
      table.columns.push_back({row[0], *type, row[2] == "t", row[4] == "t"});
      if (row[5] != "t") continue;
      table.columns.back().collation = Collation::caseless;
      // citext is text in all but its comparisons.
      if (type->kind == ColumnType::Kind::other) table.columns.back().type = {};
    }
    for (const io::Strings& row : rows(list_checks, id)) mark_checked(table, row[0]);
  }

  void read_keys(Table& table, const std::string& id) {
    std::vector<Key> keys;
    for (const io::Strings& row : rows(list_keys, id)) {
      if (row[0] == "1") keys.push_back({{}, row[1] == "t"});
      keys.back().columns.push_back(index_named(table.columns, row[2]));
    }
    for (const Key& key : keys) table.add_key(key);
  }

  // The order of a server's rows changes with its housekeeping, so we ask for one.
  void read_rows(Table& table) {
    const bool has_primary = !table.keys.empty() && table.keys[0].is_primary;
    io::Strings order;
    for (const Index at : has_primary ? table.keys[0].columns : table.all_columns()) {
      const Column& column = table.columns[at];
      order.push_back(sql_name(column.name) +
                      (column.type.is_number() ? "" : "::text COLLATE \"C\""));
    }
    const Result result =
        run(fmt::format("SELECT * FROM {} ORDER BY {}", postgresql_name(table), io::join(order)));
    take_rows(result, table);
    for (Column& column : table.columns) fit_values(table, column, true);
  }

  static void take_rows(const Result& result, Table& table) {
    for (int at = 0; at < std::ssize(table.columns); ++at) {
      Column& column = table.columns[at];
      Numbering numbering;
      for (int row = 0; row < PQntuples(result.get()); ++row) {
        column.cells.push_back(PQgetisnull(result.get(), row, at) != 0
                                   ? no_index
                                   : numbering.add(PQgetvalue(result.get(), row, at)));
      }
      column.values = std::move(numbering.texts);
    }
  }

  void read_foreign_keys(Table& table, const std::string& id) {
    for (const io::Strings& row : rows(list_foreign_keys, id)) {
      const auto parent = place_of(row[1]);
      if (parent == no_index) {
        if (row[0] != "1") continue;
        io::warn("{} of {} refers to a table outside the search path, and is left out", row[4],
                 table.name);
        continue;
      }
      if (row[0] == "1") table.foreign_keys.push_back({{}, parent});
      ForeignKey& key = table.foreign_keys.back();
      key.columns.push_back(index_named(table.columns, row[2]));
      key.parent_columns.push_back(index_named(database_.tables[parent].columns, row[3]));
    }
  }

  io::Owner<PGconn, PQfinish> connection_;
  Database database_;
  /// The server's number of each table.
  io::Strings ids_;
  std::map<Oid, ColumnType> types_;
};

}  // namespace

Source read_postgresql(const std::string& uri, const Needs& needs) {
  auto reader = std::make_unique<PostgresqlReader>(uri);
  Database database = reader->read(needs);
  return {std::move(database), std::move(reader)};
}

}  // namespace triplemill::gen::vig

// A mapping's SQL: it is parsed, translated and run, or else refused.
#include "gen/vig/r2rml/query.hpp"
#include "gen/vig/r2rml/triple_maker.hpp"
#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/values/functions.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace triplemill::fuzz {
namespace {

using namespace gen::vig;

struct SeedDatabase {
  Sqlite sqlite = Sqlite::in_memory();
  Database database;
  int steps = 0;

  SeedDatabase() {
    sqlite.execute(R"(
        CREATE TABLE a (id integer PRIMARY KEY, n numeric(8,2), f float, b boolean, d date,
                        m timestamp, h time, t text COLLATE NOCASE, c char(5), y blob);
        INSERT INTO a VALUES (1, 1.1, 2.5, 1, '2031-01-31', '2031-07-09T08:30', '07:15', 'É', 'ab',
                              x'00'), (2, -3, 0, 0, NULL, NULL, NULL, '12', '', NULL);
        CREATE VIEW v AS SELECT id, n * 2 AS x FROM a)");
    database = read_sqlite(sqlite, "seed");
    sql::add_functions(sqlite);
    // A recursive query may never end.
    sqlite3_progress_handler(
        sqlite.get(), 1000, [](void* count) { return ++*static_cast<int*>(count) > 20 ? 1 : 0; },
        &steps);
    sqlite3_limit(sqlite.get(), SQLITE_LIMIT_LENGTH, 1 << 16);
  }
};

}  // namespace

void try_input(std::string_view input) {
  static SeedDatabase seed;
  seed.steps = 0;
  unless_refused("m.ttl: ", [&] {
    const MappingQuery query =
        whole_query({"m.ttl", std::string(input)}, seed.database, seed.sqlite);
    run_query(query, seed.sqlite, [](Values row) {
      std::string buffer;
      for (const Value& value : row) {
        if (is_null(value.text) || value.type->kind == ColumnType::Kind::decimal) continue;
        expect(canonical(*value.type, value.text).has_value(), "a value fits its column's type");
        lexical_form(value, buffer);
      }
    });
    return true;
  });
}

}  // namespace triplemill::fuzz

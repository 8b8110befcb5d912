#include "gen/vig/libraries.hpp"

#include <fmt/core.h>
#ifndef TRIPLEMILL_WITHOUT_SQLITE
#include <sqlite3.h>
#endif
#ifndef TRIPLEMILL_WITHOUT_LIBPQ
#include <libpq-fe.h>
#endif

#include "gen/vig/seed/read_seed.hpp"
#include "io/base/libraries.hpp"

namespace triplemill::gen::vig {

std::string library_versions_text() {
#ifdef TRIPLEMILL_WITHOUT_SQLITE
  const std::string sqlite = "without SQLite: no `gen vig` and no query templates";
#else
  const std::string sqlite = fmt::format("SQLite {}", sqlite3_libversion());
#endif
#ifdef TRIPLEMILL_WITHOUT_LIBPQ
  return sqlite + "\nwithout libpq: no seed databases from PostgreSQL";
#else
  return fmt::format("{}\nlibpq {}.{}", sqlite, PQlibVersion() / 10'000, PQlibVersion() % 10'000);
#endif
}

#ifdef TRIPLEMILL_WITHOUT_LIBPQ
Database read_postgresql(const std::string& /*uri*/) {
  io::refuse_without_library("a seed database from PostgreSQL", "libpq",
                             "give --from an SQLite file or a folder of CSV files");
}
#endif

}  // namespace triplemill::gen::vig

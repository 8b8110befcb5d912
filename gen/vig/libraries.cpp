#include "gen/vig/libraries.hpp"

#include <fmt/format.h>
#ifndef TRIPLEMILL_WITHOUT_SQLITE
#include <sqlite3.h>
#endif
#ifndef TRIPLEMILL_WITHOUT_LIBPQ
#include <libpq-fe.h>
#endif
#ifndef TRIPLEMILL_WITHOUT_LIBMARIADB
#include <mysql.h>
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
  const std::string libpq = "without libpq: no seeds from PostgreSQL";
#else
  const std::string libpq =
      fmt::format("libpq {}.{}", PQlibVersion() / 10'000, PQlibVersion() % 10'000);
#endif
#ifdef TRIPLEMILL_WITHOUT_LIBMARIADB
  const std::string libmariadb = "without libmariadb: no seeds from MySQL or MariaDB";
#else
  const std::string libmariadb = fmt::format("libmariadb {}", mysql_get_client_info());
#endif
  return io::join({sqlite, libpq, libmariadb}, "\n");
}

#ifdef TRIPLEMILL_WITHOUT_LIBMARIADB
Source read_mysql(const std::string& /*uri*/, const Needs& /*needs*/) {
  io::refuse_without_library("a seed from MySQL or MariaDB", "libmariadb",
                             "give --from an SQLite file or a folder of CSV files");
}
#endif

#ifdef TRIPLEMILL_WITHOUT_LIBPQ
Source read_postgresql(const std::string& /*uri*/, const Needs& /*needs*/) {
  io::refuse_without_library("a seed database from PostgreSQL", "libpq",
                             "give --from an SQLite file or a folder of CSV files");
}
#endif

}  // namespace triplemill::gen::vig

// Reads a seed database from an SQLite file, a PostgreSQL server or a folder of CSV files, changing
// none.
#pragma once

#include <string>

#include "gen/vig/seed/database.hpp"
#include "io/base/file.hpp"

namespace triplemill::gen::vig {

class Sqlite;

/// Every value fits its column's type afterwards. The keys are not checked.
Database read_seed(const std::string& source);

// The rest is shared by the three readers.

/// `source` is named in errors.
Database read_sqlite(const Sqlite& sqlite, const std::string& source);
Database read_postgresql(const std::string& uri);
Database read_csv_folder(const io::Path& folder);

/// Makes the values canonical. A type that cannot hold them all is widened, with a warning if it
/// was `declared`.
void fit_values(const Table& table, Column& column, bool is_declared);
/// Marks the columns that the CHECK constraints in `sql` name.
void mark_checked(Table& table, std::string_view sql);

}  // namespace triplemill::gen::vig

// Reads a seed database from an SQLite file, a PostgreSQL or MySQL server, or a folder of CSV
// files, changing none.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "gen/vig/seed/database.hpp"
#include "io/base/file.hpp"

namespace triplemill::gen::vig {

class Sqlite;

/// A connection that still sees the snapshot from which the seed database was read.
class Server {
 public:
  virtual ~Server() = default;

  /// The result, with the types that the server gives its columns and the values as it prints them.
  /// A table without columns if the server refuses the query; `refusal` then says why.
  virtual Table ask(const std::string& query, std::string& refusal) = 0;
};

struct Source {
  Database database;
  /// Null for files.
  std::unique_ptr<Server> server;
};

/// What a mapping needs beyond the tables that are read anyway.
struct Needs {
  /// The tables and views that it names.
  std::vector<TableName> names;
  /// Gives those that the query of a view names.
  std::function<std::vector<TableName>(const std::string&)> names_in;
};

/// Every value fits its column's type afterwards. The keys are not checked.
Source read_seed(const std::string& source, const Needs& needs);

// The rest is shared by the readers.

/// `source` is named in errors.
Database read_sqlite(const Sqlite& sqlite, const std::string& source);
Source read_postgresql(const std::string& uri, const Needs& needs);
Source read_mysql(const std::string& uri, const Needs& needs);
Database read_csv_folder(const io::Path& folder);

/// It ends a number of a script's INSERT, which SQLite then takes for a text and does not round.
inline constexpr std::string_view exact_mark = " \x01exact";

/// Keeps the views that the mapping reads, also through others, and returns all names that it uses.
std::vector<TableName> keep_needed_views(Database& database, const Needs& needs);
/// Makes the values canonical. A type that cannot hold them all is widened, with a warning if it
/// was `declared`.
void fit_values(const Table& table, Column& column, bool is_declared);
/// Sets the members of the column that follow from its type and values.
void note_rare_values(Column& column);
/// Marks the columns that the CHECK constraints in `sql` name.
void mark_checked(Table& table, std::string_view sql);

}  // namespace triplemill::gen::vig

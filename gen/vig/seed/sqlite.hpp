// SQLite's connections and statements, with owners, and with values as a seed database holds them.
#pragma once

#include <sqlite3.h>

#include <span>
#include <string>
#include <string_view>

#include "gen/vig/seed/database.hpp"
#include "io/base/file.hpp"
#include "io/base/owner.hpp"

namespace triplemill::gen::vig {

class Sqlite {
 public:
  static Sqlite read_only(const io::Path& file);
  static Sqlite in_memory();
  /// Spills into a nameless file in $TMPDIR.
  static Sqlite temporary();

  /// `source` is named in errors.
  void execute(const std::string& sql, const std::string& source = "SQLite");
  /// Runs the text of a file that a person wrote. An error names the line, and ends with `remedy`.
  void execute_file(const io::Path& file, const std::string& sql, std::string_view remedy);
  /// The bytes of its file.
  [[nodiscard]] std::string image() const;
  [[nodiscard]] sqlite3* get() const { return handle_.get(); }

 private:
  Sqlite(const std::string& name, int flags);

  io::Owner<sqlite3, sqlite3_close_v2> handle_;
};

class SqlStatement {
 public:
  /// `source` is named in errors. More than one statement is refused.
  SqlStatement(const Sqlite& database, const std::string& sql, std::string source);

  /// False after the last row, and then it can be run again.
  bool step();
  /// The text must stay until the statement has run.
  void bind(int parameter, ColumnType::Kind kind, std::string_view value);

  [[nodiscard]] int width() const { return sqlite3_column_count(get()); }
  [[nodiscard]] std::int64_t integer(int at) const { return sqlite3_column_int64(get(), at); }
  [[nodiscard]] std::string text(int at) const;
  /// Valid until the next step, or the next use of `buffer`.
  std::string_view value(int at, ColumnType::Kind kind, std::string& buffer) const;
  [[nodiscard]] sqlite3_stmt* get() const { return handle_.get(); }

 private:
  std::string source_;
  io::Owner<sqlite3_stmt, sqlite3_finalize> handle_;
};

class RowInserter {
 public:
  RowInserter(const Sqlite& database, const Table& table);

  void insert(std::span<const std::string_view> values);

 private:
  SqlStatement statement_;
  std::vector<ColumnType::Kind> kinds_;
};

/// With its constraints and views if `has_keys`, and otherwise only the tables.
Sqlite copy_to_sqlite(const Database& database, bool has_keys = true);

}  // namespace triplemill::gen::vig

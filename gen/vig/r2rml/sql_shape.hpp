// The shape of an SQL query: which columns it joins, compares with constants and computes with.
//
// The scaler needs this for two decisions. Columns that a query joins have to get the same new
// values in each copy of the seed database, or the join would find nothing there. And a query that
// only selects, projects and joins can be run on each copy by itself, and so on any rank.
//
// We have no full SQL parser. SQLite compiles the query and tells us which columns it reads. We
// then scan the query's tokens for its tables, its result columns and its conditions. If the scan
// meets anything that it does not understand, the shape is marked as not simple. Such a query runs
// on the whole scaled database, which is slower but needs no assumption about the query.
#pragma once

#include <string>
#include <vector>

#include "gen/vig/seed/database.hpp"

namespace triplemill::gen::vig {

class Sqlite;

/// A column of one of a query's tables.
struct ColumnUse {
  ColumnRef column;
  /// Its table's place in `SqlShape::tables`, if that is known.
  Index instance = no_index;
};

struct Join {
  ColumnUse left;
  ColumnUse right;
  /// It holds in every row of the result that has both tables.
  bool is_binding = false;
};

struct Comparison {
  ColumnRef column;
  /// Canonical for the column's type.
  std::string constant;
  /// Otherwise it is <>.
  bool is_equality = false;
};

struct ResultColumn {
  std::string name;
  /// Set if it is a table's column, as it is.
  ColumnUse origin;
  /// The columns that it is made of.
  std::vector<ColumnRef> sources;
};

struct SqlShape {
  /// Only selection, projection and joins, and all of it was understood.
  bool is_simple = false;
  bool has_left_join = false;
  Indexes tables;
  std::vector<Join> joins;
  std::vector<Comparison> comparisons;
  /// Columns in any other condition than these two kinds and IS NULL.
  std::vector<ColumnRef> tested;
  /// All that it needs. A table whose rows it only counts is there with its first column.
  std::vector<ColumnRef> read;
  std::vector<ResultColumn> results;
  /// Its text from FROM on, if it is simple and only picks rows of one table, each by itself.
  std::string filter;

  /// Adds the tables of another query, and returns that query's results as they are seen here.
  std::vector<ResultColumn> absorb(SqlShape other);
};

/// The SELECTs of a plain UNION; any other query is its own only branch.
io::Strings union_branches(const std::string& sql);

/// `sqlite` has the schema of `database`. SQL that is not one query is refused, naming `place`.
SqlShape shape_of(const std::string& sql, const Database& database, const Sqlite& sqlite,
                  const std::string& place);

}  // namespace triplemill::gen::vig

// The shape of an SQL query: which columns it joins, compares with constants and computes with.
//
// The scaler needs this for two decisions. Columns that a query joins have to get the same new
// values in each copy of the seed database, or the join would find nothing there. And a query that
// only selects, projects and joins can be run on each copy by itself, and so on any rank.
//
// The shape is read off the syntax tree, after the translator has resolved the names in it. A query
// that is not simple runs on the whole scaled database, which is slower but needs no assumption.
#pragma once

#include "gen/vig/sql/translator.hpp"

namespace triplemill::gen::vig {

using sql::ColumnUse;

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
  /// See `sql::Output`.
  std::string other_name;
  /// Set if it is a table's column.
  ColumnUse origin;
  /// The columns that it is made of.
  std::vector<ColumnRef> sources;
  /// Its `sql` is not of use outside the query.
  sql::Typed value;
};

struct SqlShape : sql::Findings {
  std::vector<Join> joins;
  std::vector<Comparison> comparisons;
  /// Columns in any other condition than these two kinds and IS NULL.
  std::vector<ColumnRef> tested;
  /// Those of `joins` and `comparisons` in which different stored values can be equal.
  std::vector<ColumnRef> converted;
  std::vector<ResultColumn> results;
  /// Those of `results`, before a union converts them.
  std::vector<sql::Type> own_types;
  /// The query for SQLite, whose columns are c0, c1 and so on.
  std::string translation;
  /// That from FROM on, if it is simple and only picks rows of one table, each by itself.
  std::string filter;
  std::vector<ColumnRef> read_by_filter;

  /// Adds the tables of another query, and returns that query's results as they are seen here.
  std::vector<ResultColumn> absorb(SqlShape other);
  void add_join(ColumnUse left, ColumnUse right, bool is_binding, bool converts);
};

/// The shape of the whole query, and then, if it is a plain UNION, that of each of its SELECTs.
/// `sqlite` has the schema of `database`. SQL that cannot be run rightly is refused, naming
/// `place`.
std::vector<SqlShape> shapes_of(const std::string& text, const Database& database,
                                const Sqlite& sqlite, const std::string& place);

/// The tables and views that a query names, as far as it can be read.
std::vector<TableName> tables_named_in(const std::string& text);

}  // namespace triplemill::gen::vig

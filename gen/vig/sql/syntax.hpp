// The syntax tree of a query, and the parser that makes it. The grammar is PostgreSQL's.
#pragma once

#include <string>
#include <vector>

#include "gen/vig/seed/database.hpp"

namespace triplemill::gen::vig::sql {

struct Query;
struct Window;

/// A column of one of a query's tables.
struct ColumnUse {
  ColumnRef column;
  /// Its table's place among those that the query names, if that is known.
  Index instance = no_index;
};

struct Expression {
  enum class Kind {
    number,
    string,
    bytes,
    /// NULL, TRUE or FALSE.
    keyword,
    /// `names` has its schema, table and name, as far as they are given.
    column,
    star,
    /// `text` is an operator, or a construct such as "between" or "case". An "in" that was
    /// written as = ANY has "array" in `names`.
    operation,
    call,
    /// `text` is the type.
    cast,
    /// `text` is "value", "exists", "in", or a comparison with "any" or "all" in `names`.
    subquery,
    /// An item of ORDER BY.
    sort_key
  };

  Kind kind = Kind::keyword;
  std::string text;
  std::vector<Expression> parts;
  io::Strings names;
  bool is_parenthesized = false;
  bool is_distinct = false;
  bool is_descending = false;
  bool has_nulls_first = false;

  // Each of these holds one element or none, apart from `order`.
  std::vector<Query> query;
  std::vector<Expression> order;
  std::vector<Expression> filter;
  std::vector<Window> window;

  /// The translator sets it for a column of a table.
  ColumnUse use;
  /// The translator sets it for a comparison that goes by more than the values as they are stored.
  bool converts = false;
  /// The translator sets it for a call that sums up a group of rows.
  bool is_aggregate = false;

  [[nodiscard]] bool is(std::string_view operation) const {
    return kind == Kind::operation && text == operation;
  }
};

struct Window {
  /// Of the window that it builds on.
  std::string base;
  std::vector<Expression> partition;
  std::vector<Expression> order;
  /// Such as "ROWS 2 PRECEDING", of key words and whole numbers only.
  std::string frame;
  std::string name;
};

struct FromItem {
  enum class Kind { table, subquery, function, join };

  Kind kind = Kind::table;
  TableName table;
  bool is_only = false;
  std::string alias;
  io::Strings column_aliases;
  std::vector<Query> query;

  /// "", "LEFT", "RIGHT" or "FULL".
  std::string side;
  bool is_natural = false;
  io::Strings shared_columns;
  std::vector<FromItem> operands;
  /// A join's ON, or a function's arguments.
  std::vector<Expression> expressions;
  /// The translator writes USING and NATURAL out here, as comparisons of two columns.
  std::vector<Expression> equalities;
};

struct SelectItem {
  Expression value;
  std::string alias;
  /// As it was written.
  std::string text;
};

struct Query {
  /// Empty for a SELECT. Otherwise "UNION", "UNION ALL", "INTERSECT" or "EXCEPT" of two operands.
  std::string set_operator;
  std::vector<Query> operands;
  /// It is the rows of VALUES, as a chain of UNION ALL.
  bool is_value_list = false;

  /// The subqueries of WITH, each with its name as alias.
  std::vector<FromItem> with;
  bool is_distinct = false;
  bool is_recursive = false;
  std::vector<Expression> distinct_on;
  std::vector<SelectItem> items;
  std::vector<FromItem> from;
  std::vector<Expression> where;
  std::vector<Expression> group_by;
  std::vector<Expression> having;
  std::vector<Window> windows;
  std::vector<Expression> order;
  std::vector<Expression> limit;
  std::vector<Expression> offset;

  [[nodiscard]] bool is_cut() const { return !limit.empty() || !offset.empty(); }
};

/// Refuses what is no single query, and names the construct that it does not know. The tables and
/// views that the query names are added to `tables`.
Query parse_query(std::string_view text, std::vector<TableName>* tables = nullptr);

}  // namespace triplemill::gen::vig::sql

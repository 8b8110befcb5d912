// Translates a query with PostgreSQL's meaning into SQL that has this meaning in SQLite.
//
// SQLite accepts most of standard SQL but computes something else: it has no decimals, dates or
// booleans, and its casts never fail. So SQLite only joins, groups and sorts. The translator
// resolves every name, works out every expression's type by PostgreSQL's rules, and replaces each
// operator and function by a call of ours from values/functions.hpp. Nothing of the user's text
// gets through unread, so a construct that is not known here is refused. What only SQLite has, such
// as strftime or a view in an SQLite file, keeps SQLite's meaning and has the type `Type::dynamic`.
#pragma once

#include "gen/vig/seed/sqlite.hpp"
#include "gen/vig/sql/syntax.hpp"
#include "gen/vig/sql/typed.hpp"

namespace triplemill::gen::vig::sql {

struct Output {
  std::string name;
  Typed value;
  /// Set if it is a table's column.
  ColumnUse origin;
  /// For an expression without an alias, `name` is its text, and this is PostgreSQL's name for it.
  std::string other_name;
  /// It is seen through a view, or through a subquery that has renamed it.
  bool is_indirect = false;
  const Expression* expression = nullptr;
};

/// A translated query. Its columns are named c0, c1 and so on, and may still be converted.
struct Relation {
  std::vector<Output> columns;
  /// From FROM on.
  std::string tail;
  std::string with;
  bool is_distinct = false;
  /// It has WITH, ORDER BY or LIMIT, so that it cannot stand beside UNION.
  bool is_closed = false;
  /// For a set operation, the same query without a SELECT around it, until a column is converted.
  std::string compound;

  [[nodiscard]] std::string text() const;
  void convert(std::size_t column, Typed value);
};

/// What the translator has come across.
struct Findings {
  /// The table of each `ColumnUse::instance`.
  Indexes tables;
  std::vector<ColumnRef> read;
  /// Only selection, projection, inner joins and left joins.
  bool is_simple = true;
  bool has_left_join = false;
  /// It adds up floats, so that the last digits depend on the order of the rows.
  bool is_approximate = false;
  /// A column that it selects from groups whose rows may differ in it, or nothing.
  std::string ungrouped;
  /// Columns of text that it reads as values of another type.
  std::vector<std::pair<ColumnRef, Type>> casts;
};

class Translator {
 public:
  /// `sqlite` has the schema of `database`.
  Translator(const Database& database, const Sqlite& sqlite)
      : database_(database), sqlite_(sqlite) {}

  /// Refuses what it cannot translate, and fills in the members of the tree that are meant for it.
  Relation translate(Query& query);

  Findings findings;

 private:
  struct Source {
    std::string alias;
    std::vector<Output> columns;
  };

  /// What the names in a part of a query refer to.
  struct Scope {
    const Scope* outer = nullptr;
    std::vector<Source> sources;
    /// The columns of *, in which those of USING are merged.
    std::vector<Output> columns;
    /// The select list, whose aliases SQLite and MySQL allow in all later clauses.
    const std::vector<Output>* results = nullptr;
    std::vector<Window>* windows = nullptr;
  };

  struct CommonTable {
    std::string name;
    std::string sql;
    std::vector<Output> columns;
  };

  // In translate_query.cpp.
  Relation query(Query& query, const Scope* outer, bool is_outermost = false);
  std::string common_table(FromItem& item, bool is_recursive, const Scope* outer);
  Relation set_operation(const std::string& operation, Relation left, Relation right);
  Relation value_list(Query& list, const Scope* outer);
  Relation select(Query& select, const Scope* outer, bool is_outermost);
  void note_ungrouped(Query& select, const Scope& scope, const std::string& group_keys);
  std::vector<Output> select_list(Query& select, const Scope& scope);
  Typed key(Expression& key, const Scope& scope, bool prefers_results);
  std::string order_by(std::vector<Expression>& keys, const Scope& scope, bool is_window,
                       bool matters = true);
  std::string limits(Query& query);
  std::string window(Window& window, const Scope& scope);

  // In translate_from.cpp.
  std::string from_item(FromItem& item, Scope& scope);
  std::string join(FromItem& item, Scope& scope);
  std::string named_table(const FromItem& item, std::vector<Output>& columns);
  std::string view(const View& view, std::vector<Output>& columns);
  std::string native_columns(const std::string& sql, std::vector<Output>& columns);
  [[nodiscard]] bool holds_only(const std::string& source, const std::string& column,
                                const ColumnType& type) const;
  /// The one column that USING makes of two.
  static Output merged(const Output& left, const Output& right, std::string_view side);
  /// The columns as the query around them sees them.
  static std::vector<Output> exported(std::vector<Output> columns);
  static void rename(std::vector<Output>& columns, const io::Strings& names);
  static std::vector<Output> qualified(std::vector<Output> columns, const std::string& alias);
  static const Output* find_column(const std::vector<Output>& columns, const std::string& name);
  const Output& column(Expression& expression, const Scope& scope);
  std::string new_alias() { return "t" + std::to_string(aliases_++); }

  // In translate_expression.cpp.
  Typed expression(Expression& expression, const Scope& scope);
  std::vector<Typed> expressions(std::vector<Expression>& list, const Scope& scope);
  Typed operation(Expression& expression, const Scope& scope);
  Typed comparison(const std::string& sign, Expression& left, Expression& right, bool& converts,
                   const Scope& scope);
  Typed membership(Expression& expression, const Scope& scope);
  Typed choice(Expression& expression, const Scope& scope);
  Typed subquery(Expression& expression, const Scope& scope);
  Typed cast_of(Expression& operand, const std::string& type_name, const Scope& scope);

  // In translate_call.cpp.
  Typed call(Expression& call, const Scope& scope);
  std::optional<Typed> aggregate(Expression& call, std::vector<Typed> arguments,
                                 const Scope& scope);
  Typed concatenation(Expression& call, const std::vector<Typed>& arguments, const Scope& scope);

  const Database& database_;
  const Sqlite& sqlite_;
  std::vector<CommonTable> common_tables_;
  /// Those that are being translated, so that one cannot be defined by itself.
  std::vector<const View*> open_views_;
  int aliases_ = 0;
};

// The rest is shared by the files of the translator.

/// As `common_type`, but words may stand beside integers, as they may in SQLite.
Type lenient_type(const std::vector<Typed>& values);
/// Converts them to their common type, and returns it. `construct` is named if they have none.
Type unify(std::vector<Typed>& values, std::string_view construct);
Typed compared(const Typed& a, std::string_view sign, const Typed& b);
std::string sql_list(const std::vector<Typed>& values, std::string_view separator = ", ");
Typed joined_text(const std::vector<Typed>& values);

}  // namespace triplemill::gen::vig::sql

// A recursive-descent parser. parse_query.cpp has its clauses, and parse_expression.cpp the rest.
#pragma once

#include "gen/vig/seed/sql_tokens.hpp"
#include "gen/vig/sql/syntax.hpp"

namespace triplemill::gen::vig::sql {

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text), tokens_(sql_tokens(text)) {}

  Query whole_query();

  std::vector<TableName> tables;

 private:
  /// Counts the levels of the tree that is being built, since all that walks it is recursive.
  class Nesting {
   public:
    explicit Nesting(Parser& parser) : parser_(parser), before_(parser.depth_) { deepen(); }
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { parser_.depth_ = before_; }

    void deepen() const;

   private:
    Parser& parser_;
    int before_;
  };

  [[nodiscard]] const SqlToken& peek(std::size_t ahead = 0) const;
  const SqlToken& next();
  /// Takes the token if it is one of these words or signs.
  bool accept(std::string_view choices);
  void expect(std::string_view word);
  [[noreturn]] void refuse_token() const;
  [[nodiscard]] bool is_at_free_name() const;
  [[nodiscard]] bool is_at_query() const;
  std::string name();
  io::Strings name_list();
  std::string alias();

  Query query();
  Query set_operation(bool is_intersection);
  Query simple_query();
  Query values();
  void select_list(Query& select);
  void limits(Query& query);
  FromItem joined_table();
  FromItem from_item();
  std::vector<Expression> sort_keys();
  Window window();

  Expression expression(int lowest = 0);
  std::vector<Expression> expression_list();
  Expression prefixed();
  Expression infixed(Expression left, int level);
  Expression test_of(Expression left);
  Expression predicate(Expression left);
  Expression comparison(Expression left);
  Expression primary();
  Expression parenthesized();
  Expression case_expression();
  Expression column_or_call();
  Expression call(std::string function);
  bool special_arguments(Expression& call);
  std::string type_name();

  std::string_view text_;
  std::vector<SqlToken> tokens_;
  std::size_t at_ = 0;
  int depth_ = 0;
};

/// Refuses a construct of SQL that we cannot evaluate.
[[noreturn]] void refuse_construct(std::string_view construct, std::string_view remedy = "");

}  // namespace triplemill::gen::vig::sql

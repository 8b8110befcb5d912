#include "gen/vig/sql/parser.hpp"

namespace triplemill::gen::vig::sql {
namespace {

using Node = Expression::Kind;

/// PostgreSQL's operator precedence, from the loosest up.
enum Level {
  no_operator,
  disjunction,
  conjunction,
  negation,
  is_test,
  relation,
  membership,
  other_operator,
  addition,
  multiplication,
  exponentiation,
  time_zone,
  unary_sign,
  type_cast
};

Level level_of(const SqlToken& token, const SqlToken& following) {
  if (token.kind == SqlToken::Kind::word) {
    constexpr std::string_view predicates = "between in like ilike glob similar";
    if (token.is("or")) return disjunction;
    if (token.is("and")) return conjunction;
    if (token.is("is isnull notnull")) return is_test;
    if (token.is(predicates) || (token.is("not") && following.is(predicates))) return membership;
    return token.is("collate") || (token.is("at") && following.is("time")) ? time_zone
                                                                           : no_operator;
  }
  if (token.is(", )")) return no_operator;
  if (token.is("= == <> != < <= > >=")) return relation;
  if (token.is("+ -")) return addition;
  if (token.is("* / %")) return multiplication;
  if (token.is("^")) return exponentiation;
  if (token.is("::")) return type_cast;
  return token.is("|| & | << >> ~~ ~~* !~~ !~~* ~ !~ -> ->>") ? other_operator : no_operator;
}

template <class... Parts>
Expression node(Node kind, std::string text, Parts... parts) {
  Expression made{kind, std::move(text)};
  (made.parts.push_back(std::move(parts)), ...);
  return made;
}

Expression negated_if(bool is_negated, Expression test) {
  return is_negated ? node(Node::operation, "not", std::move(test)) : std::move(test);
}

// A chain of AND, OR or || is one node, so that its length does not count as depth.
Expression chained(const std::string& sign, Expression left, Expression right) {
  if (!left.is(sign) || left.is_parenthesized) left = node(Node::operation, sign, std::move(left));
  left.parts.push_back(std::move(right));
  return left;
}

}  // namespace

Expression Parser::expression(int lowest) {
  const Nesting nesting(*this);
  Expression left = prefixed();
  for (Level level{}; (level = level_of(peek(), peek(1))) > lowest;) {
    if (!peek().is("and or ||") || !left.is(io::lower_case(peek().text))) nesting.deepen();
    left = infixed(std::move(left), level);
  }
  return left;
}

std::vector<Expression> Parser::expression_list() {
  std::vector<Expression> list;
  do {
    list.push_back(expression());
  } while (accept(","));
  return list;
}

Expression Parser::prefixed() {
  if (accept("not")) return negated_if(true, expression(negation));
  if (accept("+")) return expression(unary_sign);
  if (accept("~")) return node(Node::operation, "~", expression(other_operator));
  if (!accept("-")) return primary();
  return node(Node::operation, "-", expression(unary_sign));
}

Expression Parser::infixed(Expression left, int level) {
  if (level == is_test) return test_of(std::move(left));
  if (level == membership) return predicate(std::move(left));
  if (level == relation) return comparison(std::move(left));
  const std::string sign = io::lower_case(next().text);
  if (sign == "::") return node(Node::cast, type_name(), std::move(left));
  if (sign == "collate") {
    return node(Node::operation, sign, std::move(left), node(Node::string, name()));
  }
  if (sign == "at") {
    expect("time");
    expect("zone");
    return node(Node::call, "timezone", expression(level), std::move(left));
  }
  Expression right = expression(level);
  if (sign == "and" || sign == "or" || sign == "||") {
    return chained(sign, std::move(left), std::move(right));
  }
  if (sign.find("~~") == std::string::npos) {
    return node(Node::operation, sign, std::move(left), std::move(right));
  }
  return negated_if(sign[0] == '!', node(Node::operation, sign.ends_with('*') ? "ilike" : "like",
                                         std::move(left), std::move(right)));
}

Expression Parser::test_of(Expression left) {
  if (!accept("is")) {
    const bool is_negated = next().is("notnull");
    return negated_if(is_negated, node(Node::operation, "is null", std::move(left)));
  }
  const bool is_negated = accept("not");
  if (peek().is("null unknown true false")) {
    const std::string word = peek().is("unknown") ? "null" : io::lower_case(peek().text);
    next();
    return negated_if(is_negated, node(Node::operation, "is " + word, std::move(left)));
  }
  const bool is_distinct = accept("distinct");
  if (is_distinct) expect("from");
  return negated_if(is_negated != is_distinct,
                    node(Node::operation, "is", std::move(left), expression(is_test)));
}

Expression Parser::predicate(Expression left) {
  const bool is_negated = accept("not");
  Expression made = node(Node::operation, io::lower_case(next().text), std::move(left));
  if (made.text == "similar") refuse_construct("SIMILAR TO", "use LIKE");
  if (made.text == "in") {
    expect("(");
    if (is_at_query()) {
      made.kind = Node::subquery;
      made.query.push_back(query());
    } else {
      for (Expression& item : expression_list()) made.parts.push_back(std::move(item));
    }
    expect(")");
    // In "IN ((SELECT ...))" the inner parentheses make no single value.
    if (made.parts.size() == 2 && made.parts[1].kind == Node::subquery &&
        made.parts[1].text == "value") {
      made.kind = Node::subquery;
      made.query = std::move(made.parts[1].query);
      made.parts.pop_back();
    }
    return negated_if(is_negated, std::move(made));
  }
  if (peek().is("symmetric")) refuse_construct("BETWEEN SYMMETRIC", "use least and greatest");
  made.parts.push_back(expression(membership));
  if (made.text == "between") expect("and");
  if (made.text == "between" || accept("escape")) made.parts.push_back(expression(membership));
  return negated_if(is_negated, std::move(made));
}

Expression Parser::comparison(Expression left) {
  std::string sign = next().text;
  if (sign == "==" || sign == "!=") sign = sign == "==" ? "=" : "<>";
  if (!peek().is("any some all") || !peek(1).is("(")) {
    return node(Node::operation, sign, std::move(left), expression(relation));
  }
  const bool is_all = next().is("all");
  Expression set = parenthesized();
  if (set.kind == Node::subquery && set.text == "value") {
    set.text = sign;
    set.names = {is_all ? "all" : "any"};
    set.parts.push_back(std::move(left));
    return set;
  }
  // This is how PostgreSQL prints IN in the definition of a view.
  std::string element_type;
  if (set.kind == Node::cast && set.text.ends_with("[]")) {
    element_type = set.text.substr(0, set.text.size() - 2);
    set = Expression(std::move(set.parts[0]));
  }
  if (!set.is("array") || sign != (is_all ? "<>" : "=")) {
    refuse_construct("ANY or ALL of an array", "use IN");
  }
  Expression made = node(Node::operation, "in", std::move(left));
  made.names = {"array"};
  for (Expression& item : set.parts) {
    made.parts.push_back(element_type.empty() ? std::move(item)
                                              : node(Node::cast, element_type, std::move(item)));
  }
  return negated_if(is_all, std::move(made));
}

Expression Parser::primary() {
  using Token = SqlToken::Kind;
  if (peek().kind == Token::number) return node(Node::number, next().text);
  if (peek().kind == Token::string) return node(Node::string, next().text);
  if (peek().kind == Token::bytes) return node(Node::bytes, next().text);
  if (peek().is("(")) return parenthesized();
  if (peek().is("null true false")) return node(Node::keyword, io::lower_case(next().text));
  if (accept("case")) return case_expression();
  if (peek().is("current_date current_time current_timestamp localtime localtimestamp")) {
    return node(Node::call, io::lower_case(next().text));
  }
  if (peek().is("array") && peek(1).is("[")) {
    at_ += 2;
    Expression array{Node::operation, "array", expression_list()};
    expect("]");
    return array;
  }
  const bool is_typed_constant =
      peek().kind == Token::word && !peek().is("not") &&
      (peek(1).kind == Token::string || (peek(1).is("with without") && peek(2).is("time")));
  if (!is_typed_constant) return column_or_call();
  std::string type = type_name();
  if (peek().kind != Token::string) refuse_token();
  std::string value = next().text;
  // Unlike a cast to char, such a constant keeps all its letters.
  if (type == "char" || type == "character" || type == "nchar") type = "bpchar";
  if (type == "interval" && peek().is("year month day hour minute second")) {
    if (!io::parse_integer(value)) refuse_token();
    value += ' ' + next().text;
  }
  return node(Node::cast, std::move(type), node(Node::string, std::move(value)));
}

Expression Parser::parenthesized() {
  expect("(");
  Expression inner = node(Node::subquery, "value");
  if (is_at_query()) {
    inner.query.push_back(query());
  } else {
    inner = expression();
    if (accept(",")) {
      inner = node(Node::operation, "row", std::move(inner));
      for (Expression& item : expression_list()) inner.parts.push_back(std::move(item));
    }
  }
  expect(")");
  inner.is_parenthesized = true;
  return inner;
}

// The parts are the operand if there is one, each WHEN with its THEN, and the ELSE.
Expression Parser::case_expression() {
  Expression made = node(Node::operation, peek().is("when") ? "case" : "case of");
  if (made.text == "case of") made.parts.push_back(expression());
  do {
    expect("when");
    made.parts.push_back(expression());
    expect("then");
    made.parts.push_back(expression());
  } while (peek().is("when"));
  made.parts.push_back(accept("else") ? expression() : node(Node::keyword, "null"));
  expect("end");
  return made;
}

Expression Parser::column_or_call() {
  if (!is_at_free_name() && !(peek().is("left right") && peek(1).is("("))) refuse_token();
  Expression column{Node::column};
  column.names.push_back(name());
  while (accept(".")) {
    if (accept("*")) {
      column.kind = Node::star;
      return column;
    }
    column.names.push_back(name());
  }
  if (peek().is("[")) refuse_construct("an array's subscript");
  if (!accept("(")) return column;
  if (column.names.size() == 2 && column.names[0] == "pg_catalog") return call(column.names[1]);
  return call(io::lower_case(io::join(column.names, ".")));
}

Expression Parser::call(std::string function) {
  Expression made{Node::call, std::move(function)};
  if (!special_arguments(made) && !peek().is(")") && !(made.text == "count" && accept("*"))) {
    made.is_distinct = !accept("all") && accept("distinct");
    made.parts = expression_list();
    if (peek().is("order")) made.order = sort_keys();
    if (made.text == "group_concat" && made.parts.size() == 1 && accept("separator")) {
      made.parts.push_back(primary());
    }
  }
  expect(")");
  if (made.kind != Node::call) return made;
  if (peek().is("within") && peek(1).is("group")) refuse_construct("WITHIN GROUP");
  if (peek(1).is("(") && accept("filter")) {
    expect("(");
    expect("where");
    made.filter.push_back(expression());
    expect(")");
  }
  if (accept("over")) made.window.push_back(window());
  return made;
}

// The functions whose arguments the standard sets apart by words.
bool Parser::special_arguments(Expression& call) {
  std::vector<Expression>& parts = call.parts;
  if (call.text == "exists") {
    call.kind = Node::subquery;
    call.query.push_back(query());
  } else if (call.text == "cast") {
    parts.push_back(expression());
    expect("as");
    call.kind = Node::cast;
    call.text = type_name();
  } else if (call.text == "extract") {
    parts.push_back(node(Node::string, next().text));
    expect("from");
    parts.push_back(expression());
  } else if (call.text == "position") {
    Expression part = expression(membership);
    expect("in");
    call = node(Node::call, "strpos", expression(membership), std::move(part));
  } else if (call.text == "substring") {
    parts = expression_list();
    if (accept("from")) parts.push_back(expression());
    if (accept("for")) {
      if (parts.size() == 1) parts.push_back(node(Node::number, "1"));
      parts.push_back(expression());
    }
  } else if (call.text == "trim") {
    call.text = peek().is("leading") ? "ltrim" : peek().is("trailing") ? "rtrim" : "btrim";
    accept("leading trailing both");
    if (!peek().is("from")) parts = expression_list();
    if (accept("from")) parts.insert(parts.begin(), expression());
  } else {
    return false;
  }
  return true;
}

std::string Parser::type_name() {
  if (peek().kind == SqlToken::Kind::quoted_name && peek().text == "char") {
    refuse_construct("the type \"char\"", "write char(1)");
  }
  std::string type = io::lower_case(name());
  while (accept(".")) type = io::lower_case(name());
  if (peek().is("precision varying")) type += ' ' + io::lower_case(next().text);
  if (accept("(")) {
    type += '(';
    while (peek().kind == SqlToken::Kind::number || peek().is(",")) type += next().text;
    expect(")");
    type += ')';
  }
  if (peek().is("with without") && peek(1).is("time") && peek(2).is("zone")) {
    type += peek().is("with") ? " with time zone" : " without time zone";
    at_ += 3;
  }
  if (accept("[")) {
    expect("]");
    type += "[]";
  }
  return type;
}

}  // namespace triplemill::gen::vig::sql

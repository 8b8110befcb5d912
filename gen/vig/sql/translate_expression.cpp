#include "gen/vig/sql/parser.hpp"
#include "gen/vig/sql/translator.hpp"
#include "gen/vig/values/decimal.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

/// Some constructs repeat their operands, which nesting would multiply.
constexpr std::size_t longest_translation = 4 << 20;

Typed truth(const std::string& sql) { return {'(' + sql + ')', Type::boolean}; }

Typed number_constant(const std::string& text) {
  if (const auto whole = io::parse_integer(text)) {
    return constant_of(*whole, *whole == static_cast<int>(*whole) ? Type::integer : Type::bigint);
  }
  const auto number = decimal::parse(text);
  if (!number) io::refuse("'{}' is no number; write one such as -1234.5", io::excerpt(text, 40));
  return constant_of(*number, Type::numeric);
}

bool has_column(const Expression& expression) {
  return expression.kind == Expression::Kind::column ||
         std::ranges::any_of(expression.parts, has_column);
}

bool is_equality_sign(std::string_view sign) { return sign == "=" || sign == "<>" || sign == "is"; }

bool is_comparison_sign(std::string_view sign) {
  return is_equality_sign(sign) || sign == "<" || sign == "<=" || sign == ">" || sign == ">=";
}

Typed pattern_match(std::string name, std::vector<Typed> values) {
  if (name == "glob") return truth(native(values[0]) + " GLOB " + native(values[1]));
  if (values[0].collation == Collation::nocase || values[0].collation == Collation::caseless) {
    name = "ilike";
  }
  // LIKE is the one place where the padding of char(n) counts.
  if (values[0].type == Type::padded) values[0] = {normal(values[0]).sql, Type::text};
  if (values.size() == 2) values.push_back(constant_of(std::string("\\"), Type::text));
  const auto match = call_function(name, values);
  if (!match) refuse_construct(signature(name, values), "cast the value to text");
  return *match;
}

Typed arithmetic(const std::string& sign, const std::vector<Typed>& values) {
  const auto has = [&](std::string_view types) {
    return std::ranges::any_of(values, [&](auto& value) { return is_among(value.type, types); });
  };
  if (sign.starts_with("->") ? !has("oe") : has("y") && !has("dszhv") && sign != "^") {
    return {fmt::format("({} {} {})", values.size() == 2 ? native(values[0]) : "", sign,
                        native(values.back())),
            Type::dynamic};
  }
  if (const auto result = call_function(sign, values)) return *result;
  refuse_construct("the operator " + signature(sign, values), "cast an operand, or do without it");
}

}  // namespace

std::string sql_list(const std::vector<Typed>& values, std::string_view separator) {
  io::Strings texts;
  for (const Typed& value : values) texts.push_back(value.sql);
  return io::join(texts, separator);
}

Type lenient_type(const std::vector<Typed>& values) {
  const Type type = common_type(values);
  // PostgreSQL refuses words beside numbers. In SQLite each value then keeps its own type.
  const auto is_word = [](const Typed& value) {
    return value.type == Type::unknown && value.constant && !value.constant->is_null() &&
           !decimal::parse(value.constant->text);
  };
  return is_among(type, "il") && std::ranges::any_of(values, is_word) ? Type::dynamic : type;
}

Type unify(std::vector<Typed>& values, std::string_view construct) {
  const Type type = lenient_type(values);
  if (type == Type::dynamic &&
      std::ranges::none_of(values, [](auto& value) { return value.type == Type::dynamic; }) &&
      !std::ranges::all_of(values, [](auto& value) { return is_among(value.type, "uilftw"); })) {
    io::refuse("the values of {} have no common type; cast them to one",
               signature(construct, values));
  }
  for (Typed& value : values) value = converted(value, type);
  return type;
}

Typed compared(const Typed& a, std::string_view sign, const Typed& b) {
  const Operands sides = operands(a, b, is_equality_sign(sign));
  return truth(fmt::format("{} {} {}", sides.left, sign, sides.right));
}

Typed joined_text(const std::vector<Typed>& values) {
  const auto has = [&](std::string_view types) {
    return std::ranges::any_of(values, [&](auto& value) { return is_among(value.type, types); });
  };
  if (has("xo")) refuse_construct(signature("||", values), "cast the operands to text");
  std::vector<Typed> texts;
  texts.reserve(values.size());
  for (const Typed& value : values) {
    texts.push_back(value.type == Type::dynamic ? value : converted(value, Type::text));
  }
  return {'(' + sql_list(texts, " || ") + ')', Type::text};
}

std::vector<Typed> Translator::expressions(std::vector<Expression>& list, const Scope& scope) {
  std::vector<Typed> values;
  values.reserve(list.size());
  for (Expression& item : list) values.push_back(expression(item, scope));
  return values;
}

Typed Translator::expression(Expression& expression, const Scope& scope) {
  using Form = Expression::Kind;
  const std::string& text = expression.text;
  Typed value;
  switch (expression.kind) {
    case Form::number:
      return number_constant(text);
    case Form::string:
      return constant_of(text, Type::unknown);
    case Form::bytes:
      // In PostgreSQL these are bits, which only a comparison with bytes rules out.
      return converted(constant_of("\\x" + text, Type::unknown), Type::bytes);
    case Form::keyword:
      return text == "null" ? constant_of({}, Type::unknown)
                            : constant_of(text == "true", Type::boolean);
    case Form::column:
      return column(expression, scope).value;
    case Form::operation:
      value = operation(expression, scope);
      break;
    case Form::call:
      value = call(expression, scope);
      break;
    case Form::cast:
      value = cast_of(expression.parts[0], text, scope);
      break;
    case Form::subquery:
      value = subquery(expression, scope);
      break;
    default:
      refuse_construct("* inside an expression", "name a column");
  }
  if (value.sql.size() > longest_translation) io::refuse("an expression is too large; split it");
  return value;
}

Typed Translator::operation(Expression& expression, const Scope& scope) {
  const std::string& name = expression.text;
  std::vector<Expression>& parts = expression.parts;
  if (is_comparison_sign(name)) {
    return comparison(name, parts[0], parts[1], expression.converts, scope);
  }
  if (name == "in") return membership(expression, scope);
  if (name.starts_with("case")) return choice(expression, scope);
  if (name == "row" || name == "array")
    refuse_construct(name == "row" ? "a row in this place" : "ARRAY");
  std::vector<Typed> values = expressions(parts, scope);
  if (name == "and" || name == "or" || name == "not" || name == "is true" || name == "is false") {
    for (Typed& value : values) value.sql = condition(value);
    if (name == "not") return truth("NOT " + values[0].sql);
    return truth(values.size() == 1 ? values[0].sql + ' ' + name
                                    : sql_list(values, ' ' + name + ' '));
  }
  if (name == "is null") return truth(values[0].sql + " IS NULL");
  if (name == "between") {
    return truth(compared(values[0], ">=", values[1]).sql + " AND " +
                 compared(values[0], "<=", values[2]).sql);
  }
  if (name == "like" || name == "ilike" || name == "glob") return pattern_match(name, values);
  if (name == "||") return joined_text(values);
  if (name == "collate") {
    const std::string collation = io::lower_case(parts[1].text);
    const bool is_binary = collation == "c" || collation == "posix" || collation == "binary";
    if (!is_binary && collation != "nocase") {
      refuse_construct("the collation " + parts[1].text, "text is compared as with COLLATE \"C\"");
    }
    Typed made =
        values[0].type == Type::unknown ? converted(values[0], Type::text) : normal(values[0]);
    if (is_binary) made.sql = '(' + made.sql + " COLLATE BINARY)";
    made.stored = nullptr;
    made.collation = is_binary ? Collation::none : Collation::nocase;
    return made;
  }
  if (name == "-" && values.size() == 1 && parts[0].kind == Expression::Kind::number) {
    return number_constant('-' + parts[0].text);
  }
  if (name == "/" && database_.is_mysql && is_among(common_type(values), "il")) {
    io::refuse(
        "/ of two integers has a fraction in MySQL and none in standard SQL; write "
        "round(a * 1.0 / b, 4) or floor(a * 1.0 / b)");
  }
  return arithmetic(name, values);
}

Typed Translator::comparison(const std::string& sign, Expression& left, Expression& right,
                             bool& converts, const Scope& scope) {
  if (left.is("row") && right.is("row") && left.parts.size() == right.parts.size() &&
      is_equality_sign(sign)) {
    std::vector<Typed> tests;
    tests.reserve(left.parts.size());
    for (std::size_t at = 0; at < left.parts.size(); ++at) {
      tests.push_back(comparison(sign, left.parts[at], right.parts[at], converts, scope));
    }
    return truth(sql_list(tests, sign == "<>" ? " OR " : " AND "));
  }
  const Typed a = expression(left, scope);
  const Operands sides = operands(a, expression(right, scope), is_equality_sign(sign));
  converts = sides.converts;
  return truth(fmt::format("{} {} {}", sides.left, sign, sides.right));
}

Typed Translator::membership(Expression& expression, const Scope& scope) {
  std::vector<Expression>& parts = expression.parts;
  io::Strings tests;
  if (parts[0].is("row")) {
    for (std::size_t at = 1; at < parts.size(); ++at) {
      tests.push_back(comparison("=", parts[0], parts[at], expression.converts, scope).sql);
    }
    return truth(io::join(tests, " OR "));
  }
  std::vector<Typed> values = expressions(parts, scope);
  // PostgreSQL first brings the constants to the type that they have in common with the value.
  // Those of an array have found their type without it.
  std::vector<Typed> listed{expression.names.empty() ? values[0] : constant_of({}, Type::unknown)};
  for (std::size_t at = 1; at < parts.size(); ++at) {
    if (!has_column(parts[at])) listed.push_back(values[at]);
  }
  const Type type = listed.size() > 2 ? common_type(listed) : Type::dynamic;
  std::string last_left;
  for (std::size_t at = 1; at < parts.size(); ++at) {
    if (type != Type::dynamic && !has_column(parts[at])) values[at] = converted(values[at], type);
    const Operands sides = operands(values[0], values[at], true);
    if (std::exchange(last_left, sides.left) == sides.left && values[at].constant) {
      tests.back().insert(tests.back().size() - 1, ", " + sides.right);
    } else {
      tests.push_back(sides.left + (values[at].constant ? " IN (" : " = (") + sides.right + ')');
      if (!values[at].constant) last_left.clear();
    }
  }
  return truth(io::join(tests, " OR "));
}

Typed Translator::choice(Expression& expression, const Scope& scope) {
  const std::vector<Typed> values = expressions(expression.parts, scope);
  const std::size_t first = expression.is("case of") ? 1 : 0;
  // For the common type, PostgreSQL looks at the ELSE first.
  std::vector<Typed> results{values.back()};
  for (std::size_t at = first + 1; at < values.size(); at += 2) results.push_back(values[at]);
  Typed made{"CASE", unify(results, "CASE")};
  for (std::size_t at = 1; at < results.size(); ++at) {
    const Typed& test = values[first + 2 * (at - 1)];
    made.sql += fmt::format(" WHEN {} THEN {}",
                            first == 0 ? condition(test) : compared(values[0], "=", test).sql,
                            results[at].sql);
  }
  made.sql += " ELSE " + results[0].sql + " END";
  return made;
}

Typed Translator::subquery(Expression& expression, const Scope& scope) {
  const Relation relation = query(expression.query[0], &scope);
  if (expression.text == "exists") {
    // Directly under EXISTS, SQLite passes over a DISTINCT, which an OFFSET would feel.
    return truth(fmt::format("EXISTS ({})", expression.query[0].offset.empty()
                                                ? relation.text()
                                                : "SELECT 1 FROM (" + relation.text() + ')'));
  }
  const std::string alias = new_alias();
  const std::vector<Output> columns = qualified(exported(relation.columns), alias);
  const std::string from = fmt::format(" FROM ({}) AS {})", relation.text(), alias);
  const bool has_row = !expression.parts.empty() && expression.parts[0].is("row");
  std::vector<Typed> values =
      expressions(has_row ? expression.parts[0].parts : expression.parts, scope);
  if (columns.size() != std::max<std::size_t>(values.size(), 1)) {
    io::refuse("a subquery has {}, which does not fit its place",
               io::counted(columns.size(), "column"));
  }
  Typed inner = columns[0].value;
  if (expression.text == "value") {
    inner.sql = "(SELECT pg_single(" + inner.sql + ')' + from;
    return inner;
  }
  const std::string& sign = expression.text;
  const bool is_all = expression.names == io::Strings{"all"};
  if (sign == "in" || sign == (is_all ? "<>" : "=")) {
    io::Strings lefts;
    io::Strings rights;
    for (std::size_t at = 0; at < values.size(); ++at) {
      Operands sides = operands(values[at], columns[at].value, true);
      lefts.push_back(std::move(sides.left));
      rights.push_back(std::move(sides.right));
    }
    return truth(fmt::format("({}) {}IN (SELECT {}{}", io::join(lefts), is_all ? "NOT " : "",
                             io::join(rights), from));
  }
  if (has_row) refuse_construct("a row before ANY or ALL");
  // It is enough to compare with the least and the greatest value, and to look for a NULL.
  const auto with_extreme = [&](std::string_view function) {
    Typed extreme = collated(inner, true);
    extreme.sql = fmt::format("(SELECT {}({}){}", function, extreme.sql, from);
    return compared(values[0], sign, extreme).sql;
  };
  return truth(
      fmt::format("CASE WHEN (SELECT count(*){0} = 0 THEN {1} ELSE {2} {3} {4} {3} (SELECT CASE "
                  "WHEN count(*) = "
                  "count({5}) THEN {1} END{0} END",
                  from, is_all ? 1 : 0, with_extreme("min"), is_all ? "AND" : "OR",
                  with_extreme("max"), inner.sql));
}

Typed Translator::cast_of(Expression& operand, const std::string& type_name, const Scope& scope) {
  const Typed value = expression(operand, scope);
  const auto own = database_.own_types.find(type_name);
  const std::string& name = own == database_.own_types.end() ? type_name : own->second;
  if (name.empty() && is_among(value.type, "uetw")) return converted(value, Type::enumeration);
  if (name == "interval") return converted(value, Type::interval);
  if (name == "bpchar") return converted(value, Type::padded);
  auto type = parse_type(name == "real" ? "float4" : name == "signed" ? "bigint" : name);
  const bool has_size = io::contains(name, '(');
  if (!type || (has_size && type->kind != ColumnType::Kind::decimal &&
                type->kind != ColumnType::Kind::text)) {
    refuse_construct("a cast to " + type_name);
  }
  Type to = type_of(*type);
  if (name == "varchar" || name == "character varying") to = Type::varchar;
  if (name == "char" || name == "character" || name == "nchar") {
    // Without a length it keeps one letter in standard SQL, and all of them in MySQL.
    to = database_.is_mysql ? Type::text : Type::padded;
    type->size = database_.is_mysql ? 0 : 1;
  }
  if (is_among(value.type, "twp") && !is_among(to, "twp") && operand.use.column.exists()) {
    findings.casts.emplace_back(operand.use.column, to);
  }
  const bool is_limited = is_among(to, "nwp");
  return converted(value, to, is_limited ? static_cast<int>(type->size) : 0,
                   static_cast<int>(std::min(type->scale, 1000U)));
}

}  // namespace triplemill::gen::vig::sql

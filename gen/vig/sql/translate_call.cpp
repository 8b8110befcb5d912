#include "gen/vig/sql/parser.hpp"
#include "gen/vig/sql/translator.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

bool is_one_of(std::string_view name, std::string_view names) {
  return io::contains(io::split(names, ' '), name);
}

// PostgreSQL has none of these, or not for the arguments for which they come here.
constexpr std::string_view sqlites_functions =
    "abs char date datetime glob hex instr json json_array json_array_length json_extract "
    "json_quote json_type json_valid julianday likely max min printf quote round strftime time "
    "typeof unicode unixepoch unlikely zeroblob";
constexpr std::string_view sqlites_aggregates = "total json_group_array json_group_object";
constexpr std::string_view changing_functions =
    "now random randomblob rand clock_timestamp current_date current_time current_timestamp "
    "localtime localtimestamp curdate gen_random_uuid uuid";

Typed native_call(const std::string& name, std::vector<Typed> arguments, Type type) {
  for (Typed& argument : arguments) argument.sql = native(argument);
  return {name + '(' + sql_list(arguments) + ')', type};
}

// As concat writes it, in which NULL stays NULL.
std::string printed_sql(const Typed& value) {
  if (is_among(value.type, "utwe")) return value.sql;
  return fmt::format("pg_print({}, '{}')", normal(value).sql, static_cast<char>(value.type));
}

// The first argument is the separator.
Typed with_separator(const std::vector<Typed>& arguments) {
  const std::string separator = converted(arguments[0], Type::text).sql;
  io::Strings parts;
  for (std::size_t at = 1; at < arguments.size(); ++at) {
    parts.push_back(fmt::format("coalesce({} || {}, '')", separator, printed_sql(arguments[at])));
  }
  return {fmt::format("substr({}, length({}) + 1)", io::join(parts, " || "), separator),
          Type::text};
}

Typed from_format(std::vector<Typed> arguments) {
  if (!arguments[0].constant) refuse_construct("format with a pattern that is no constant");
  std::vector<Typed> parts{constant_of(std::string(), Type::text)};
  std::size_t used = 0;
  const std::string& pattern = arguments[0].constant->text;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    const std::size_t sign = std::min(pattern.find('%', at), pattern.size());
    parts.push_back(constant_of(pattern.substr(at, sign - at), Type::text));
    at = sign + 1;
    if (sign == pattern.size()) break;
    if (pattern[at] == '%') {
      parts.push_back(constant_of(std::string("%"), Type::text));
    } else if (pattern[at] == 's' && ++used < arguments.size()) {
      parts.push_back(arguments[used]);
    } else {
      refuse_construct("format with other fields than %s", "use concat, or SQLite's printf");
    }
  }
  return with_separator(parts);
}

Typed extreme_of(const std::string& name, std::vector<Typed> values) {
  const Type type = unify(values, name);
  Typed best = values[0];
  for (std::size_t at = 1; at < values.size() && best.sql.size() < 1 << 23; ++at) {
    best = {
        fmt::format("CASE WHEN {0} IS NULL OR {1} THEN {2} ELSE {0} END", best.sql,
                    compared(values[at], name == "least" ? "<" : ">", best).sql, values[at].sql),
        type};
  }
  return best;
}

Typed null_if(const Typed& a, const Typed& b) {
  // The result has the type of the left operand of the = that PostgreSQL picks.
  const Type common = comparison_type(a, b);
  const bool stays = common == Type::dynamic || is_among(a.type, "rdsz") ||
                     (is_among(a.type, "il") && is_among(common, "il"));
  const Typed value = converted(a, stays ? a.type : common);
  return {fmt::format("CASE WHEN {} THEN NULL ELSE {} END", compared(a, "=", b).sql, value.sql),
          value.type};
}

// Functions that take values of any type, or do not give NULL for NULL.
std::optional<Typed> special_function(const std::string& name, std::vector<Typed> arguments,
                                      bool is_mysql) {
  const std::size_t count = arguments.size();
  if (count == 0) return std::nullopt;
  if (name == "coalesce" || (name == "ifnull" && count == 2)) {
    const Type type = unify(arguments, name);
    return Typed{"coalesce(" + sql_list(arguments) + ", NULL)", type};
  }
  if ((name == "iif" || name == "if") && count == 3) {
    std::vector<Typed> results{arguments[2], arguments[1]};
    const Type type = unify(results, name);
    return Typed{
        fmt::format("iif({}, {}, {})", condition(arguments[0]), results[1].sql, results[0].sql),
        type};
  }
  if (name == "nullif" && count == 2) return null_if(arguments[0], arguments[1]);
  if (name == "greatest" || name == "least") return extreme_of(name, std::move(arguments));
  if (name == "concat" && is_mysql) return joined_text(arguments);
  if (name == "concat") arguments.insert(arguments.begin(), constant_of(std::string(), Type::text));
  if (name == "concat" || (name == "concat_ws" && count > 1)) return with_separator(arguments);
  if (name == "format" && count > 1) return from_format(std::move(arguments));
  if (count == 1 && is_one_of(name, "year quarter month day hour minute")) {
    const auto field =
        call_function("extract", std::array{constant_of(name, Type::text), arguments[0]});
    if (field) return converted(*field, Type::integer);
  }
  return std::nullopt;
}

std::optional<Typed> statistic(std::string name, const Typed& value, const Expression& call) {
  if (name == "stddev" || name == "variance") name = name == "stddev" ? "stddev_samp" : "var_samp";
  const std::string distinct = call.is_distinct ? "DISTINCT " : "";
  const bool is_sum = name == "sum";
  if (is_sum && is_among(value.type, "ib")) {
    return Typed{"sum(" + distinct + value.sql + ')', Type::bigint};
  }
  if (value.type == Type::dynamic && (is_sum || name == "avg")) {
    return Typed{name + '(' + distinct + value.sql + ')', Type::dynamic};
  }
  if (!is_among(value.type, is_sum || name == "avg" ? "bilnrfv" : "ilnrf")) return std::nullopt;
  Type type = is_among(value.type, "bil") ? Type::numeric : value.type;
  if (type == Type::real && !is_sum) type = Type::floating;
  Typed term =
      converted(value.type == Type::boolean ? converted(value, Type::integer) : value, type);
  if (call.is_distinct) term = collated(term, false);
  return Typed{fmt::format("pg_{}_{}{}({}{})", name, static_cast<char>(type),
                           call.window.empty() ? "" : "_over", distinct, term.sql),
               type};
}

std::optional<Typed> window_function(const std::string& name, std::vector<Typed> arguments) {
  if (is_one_of(name, "row_number rank dense_rank"))
    return native_call(name, arguments, Type::bigint);
  if (is_one_of(name, "percent_rank cume_dist"))
    return native_call(name, arguments, Type::floating);
  if (name == "ntile") return native_call(name, arguments, Type::integer);
  if (!is_one_of(name, "lag lead first_value last_value nth_value") || arguments.empty()) return {};
  std::vector<Typed> values{arguments[0]};
  if (arguments.size() == 3) values.push_back(arguments[2]);
  const Type type = unify(values, name);
  arguments[0] = values[0];
  if (arguments.size() == 3) arguments[2] = values[1];
  if (arguments.size() > 1 && (!arguments[1].constant || arguments[1].type != Type::integer ||
                               arguments[1].constant->whole < 0)) {
    refuse_construct(name + " with a distance that is no constant from 0 up");
  }
  return Typed{name + '(' + sql_list(arguments) + ')', type};
}

}  // namespace

Typed Translator::call(Expression& call, const Scope& scope) {
  const std::string& name = call.text;
  const bool has_modifiers =
      call.is_distinct || !call.order.empty() || !call.filter.empty() || !call.window.empty();
  if (name == "date" && call.parts.size() == 1 && !has_modifiers) {
    return cast_of(call.parts[0], name, scope);
  }
  std::vector<Typed> arguments = expressions(call.parts, scope);
  const bool reads_clock =
      (name == "age" && arguments.size() == 1) ||
      (is_one_of(name, "date time datetime julianday strftime unixepoch") &&
       (arguments.size() == (name == "strftime" ? 1 : 0) ||
        std::ranges::any_of(arguments, [](const Typed& value) {
          return value.constant && is_one_of(io::lower_case(value.constant->text), "now localtime");
        })));
  if (reads_clock || is_one_of(name, changing_functions)) {
    io::refuse("{} would give other triples in every run; put a constant in its place", name);
  }
  std::optional<Typed> result = aggregate(call, arguments, scope);
  call.is_aggregate = result && call.window.empty();
  if (!result && !call.window.empty()) result = window_function(name, arguments);
  if (result) {
    findings.is_simple = false;
    for (Expression& test : call.filter) {
      result->sql += " FILTER (WHERE " + condition(expression(test, scope)) + ')';
    }
    for (Window& over : call.window) result->sql += window(over, scope);
    return *result;
  }
  if (!has_modifiers) {
    result = special_function(name, arguments, database_.is_mysql);
    const bool is_dynamic = !arguments.empty() && arguments[0].type == Type::dynamic;
    if (!result && (!is_dynamic || name != "round")) result = call_function(name, arguments);
    if (result) return *result;
    if (is_one_of(name, sqlites_functions)) return native_call(name, arguments, Type::dynamic);
    // To sqrt, sin and the like, a value of SQLite's is a float.
    std::vector<Typed> floats = arguments;
    for (Typed& value : floats) {
      if (value.type == Type::dynamic) value = converted(value, Type::floating);
    }
    if (const auto computed = call_function(name, floats)) return *computed;
  }
  refuse_construct("the function " + signature(name, arguments));
}

std::optional<Typed> Translator::aggregate(Expression& call, std::vector<Typed> arguments,
                                           const Scope& scope) {
  const std::string& name = call.text;
  const std::string distinct = call.is_distinct ? "DISTINCT " : "";
  if ((name == "string_agg" && arguments.size() == 2) ||
      (name == "group_concat" && (arguments.size() == 1 || arguments.size() == 2))) {
    return concatenation(call, arguments, scope);
  }
  if (!call.order.empty()) return std::nullopt;
  if (name == "count" && arguments.empty()) return Typed{"count(*)", Type::bigint};
  if (is_one_of(name, sqlites_aggregates) && !call.is_distinct) {
    return native_call(name, arguments, Type::dynamic);
  }
  if (arguments.size() != 1) return std::nullopt;
  const Typed value =
      arguments[0].type == Type::unknown ? converted(arguments[0], Type::text) : arguments[0];
  if (name == "count") {
    return Typed{
        "count(" + distinct + (call.is_distinct ? collated(value, false) : value).sql + ')',
        Type::bigint};
  }
  if (name == "min" || name == "max") {
    Typed extreme = collated(value, true);
    extreme.sql = name + '(' + extreme.sql + ')';
    extreme.constant.reset();
    if (extreme.type == Type::varchar) extreme.type = Type::text;
    if (extreme.type == Type::dynamic) extreme.stored = nullptr;
    return extreme;
  }
  if (is_one_of(name, "bool_and every bool_or")) {
    return Typed{(name == "bool_or" ? "max(" : "min(") + condition(value) + ')', Type::boolean};
  }
  if (!is_one_of(name, "sum avg variance var_samp var_pop stddev stddev_samp stddev_pop"))
    return {};
  findings.is_approximate = findings.is_approximate || is_among(value.type, "rf");
  return statistic(name, value, call);
}

Typed Translator::concatenation(Expression& call, const std::vector<Typed>& arguments,
                                const Scope& scope) {
  if (arguments[0].type == Type::bytes) refuse_construct(signature(call.text, arguments));
  const Typed text = converted(arguments[0], Type::text);
  std::string ways;
  std::string keys;
  const auto add_key = [&](const Typed& value, bool is_descending, bool has_nulls_first) {
    if (value.collation != Collation::none || is_among(value.type, "eo")) {
      refuse_construct(call.text + " in the order of a collation or of a type of your own");
    }
    ways += {static_cast<char>(value.type), is_descending ? '>' : '<', has_nulls_first ? 'f' : 'l'};
    keys += ", " + normal(value).sql;
  };
  for (Expression& sort_key : call.order) {
    add_key(expression(sort_key.parts[0], scope), sort_key.is_descending, sort_key.has_nulls_first);
  }
  // PostgreSQL sorts the values to find the distinct ones.
  if (call.is_distinct && call.text == "string_agg") add_key(text, false, false);
  return {fmt::format("pg_string_agg({}, {}, {}, '{}'{})", text.sql,
                      arguments.size() == 2 ? converted(arguments[1], Type::text).sql : "','",
                      call.is_distinct ? 1 : 0, ways, keys),
          Type::text};
}

}  // namespace triplemill::gen::vig::sql

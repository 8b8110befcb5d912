#include "gen/vig/sql/typed.hpp"

#include <map>

#include "gen/vig/sql/parser.hpp"
#include "gen/vig/values/decimal.hpp"
#include "gen/vig/values/functions.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

using Kind = ColumnType::Kind;

bool all_values(const Column& column, const auto& holds) {
  for (Index at = 0; at < column.values.size(); ++at) {
    if (!holds(column.values[at])) return false;
  }
  return true;
}

// Whether its values are spelt as PostgreSQL prints them. Their copies then are too.
bool is_regular(const Column& column) {
  const Type type = type_of(column.type);
  if (!is_among(type, "szhg")) return !is_among(type, "nrp");
  return all_values(column,
                    [&](std::string_view value) { return cast(value, type, type).text == value; });
}

void check_computable(const Column& column) {
  if (!column.has_odd_values) return;
  all_values(column, [&](std::string_view value) {
    if (!is_odd_value(column.type, value) || value.ends_with("infinity")) return true;
    refuse_construct(fmt::format("computing with {}, which holds '{}',", column.name, value));
  });
}

// SQLite compares such numbers exactly as they are, and can use an index to do so.
std::optional<std::string> plain_number(const Typed& value) {
  if (is_among(value.type, "il")) return value.sql;
  if (value.stored != nullptr && value.type == Type::numeric && !value.stored->is_wide &&
      !value.stored->has_odd_values) {
    return value.sql;
  }
  if (!value.constant || !is_among(value.type, "un") || value.constant->is_null()) return {};
  const Typed number = converted(value, Type::numeric);
  const std::string_view text = decimal::shortest(number.constant->text);
  if (is_wide_number(text)) return {};
  return converted(constant_of(text, Type::numeric),
                   io::parse_integer(text) ? Type::bigint : Type::floating)
      .sql;
}

// Stored values and constants as texts that are equal just if the values are.
std::optional<std::string> plain_text(const Typed& value, Type type) {
  if (value.stored != nullptr) {
    const bool is_plain =
        type == Type::numeric
            ? value.stored->is_wide
            : value.type == Type::padded ||
                  all_values(*value.stored, [](auto text) { return !text.ends_with(' '); });
    return is_plain ? std::optional(value.sql) : std::nullopt;
  }
  if (!value.constant || value.constant->is_null()) return {};
  const std::string text = converted(value, type).constant->text;
  return constant_of(type == Type::numeric ? decimal::shortest(text) : without_padding(text), type)
      .sql;
}

// Whether the collation takes two of these values for one.
bool merges_values(const Typed& a, const Typed& b, Collation collation) {
  std::map<std::string, std::string> spellings;
  const auto is_only_spelling = [&](std::string_view text) {
    return spellings.emplace(folded(text, collation), text).first->second == text;
  };
  return !std::ranges::all_of(std::array{&a, &b}, [&](const Typed* side) {
    return side->stored != nullptr ? all_values(*side->stored, is_only_spelling)
                                   : side->constant && is_only_spelling(side->constant->text);
  });
}

std::string equality_key(const Typed& value, Collation collation) {
  const auto through = [](std::string_view function, const Typed& argument) {
    return call_function(function, std::array{argument})->sql;
  };
  if (value.type == Type::numeric) return through("trim_scale", value);
  if (value.type == Type::interval) return through("#length", value);
  const Typed stripped{"rtrim(" + value.sql + ')', Type::text};
  if (collation == Collation::caseless) return through("lower", stripped);
  const bool strips = collation == Collation::rtrim || value.type == Type::padded;
  const std::string& text = strips ? stripped.sql : value.sql;
  return collation == Collation::nocase ? "lower(" + text + ')' : text;
}

// SQLite hands a collation up from any part of an expression, so one from inside must be overruled.
std::string with_collation(const std::string& sql, std::string_view collation) {
  if (collation.empty() && sql.find(" COLLATE ") == std::string::npos) return sql;
  return fmt::format("({}) COLLATE {}", sql, collation.empty() ? "BINARY" : collation);
}

// PostgreSQL refuses to compare a text with a number or a date. As a test for equality it can mean
// only one thing, and SQLite and MySQL allow it.
Operands mixed_operands(const Typed& a, const Typed& b, bool is_equality) {
  const Typed& text = is_among(a.type, "twp") ? a : b;
  const Typed& other = &text == &a ? b : a;
  if (!is_equality || !is_among(text.type, "twp") || !is_among(other.type, "ilndsge")) {
    io::refuse("it compares {} with {}; cast one of them", name_of(a.type), name_of(b.type));
  }
  const bool is_exact =
      text.stored != nullptr && (other.stored != nullptr || other.constant) &&
      all_values(*text.stored, [&](std::string_view value) {
        const auto number = decimal::parse(value);
        return !is_among(other.type, "iln") || !number || decimal::shortest(*number) == value;
      });
  if (is_exact) return {native(a), native(b), false};
  const auto side = [&](const Typed& value) {
    // The cast gives the side an affinity, so that SQLite reads the other as a number.
    return with_collation(&value == &other && is_among(other.type, "iln")
                              ? "CAST(" + native(value) + " AS NUMERIC)"
                              : native(value),
                          "");
  };
  return {side(a), side(b)};
}

constexpr int no_cast = 1000;

// PostgreSQL prefers double precision among numbers and timestamptz among moments. The dearest
// casts are those that only SQLite and MySQL make unasked.
int cost_of_cast(const Typed& value, Type to, Type beside) {
  const Type from = value.type;
  if (from == to || (from == Type::bigint && to == Type::integer)) return 0;
  if (from == Type::unknown) {
    if (to == beside || (beside == Type::bigint && to == Type::integer)) return 0;
    return to == Type::text ? 1 : to == Type::floating ? 2 : 3;
  }
  constexpr std::array<std::tuple<std::string_view, Type, int>, 11> casts{{
      {"wp", Type::text, 1},
      {"r", Type::floating, 1},
      {"il", Type::floating, 2},
      {"il", Type::numeric, 3},
      {"n", Type::floating, 4},
      {"ds", Type::zoned, 1},
      {"d", Type::timestamp, 2},
      {"h", Type::interval, 2},
      {"b", Type::integer, 20},
      {"ilndshgey", Type::text, 30},
      {"y", Type::zoned, 30},
  }};
  for (const auto& [sources, target, cost] : casts) {
    if (target == to && is_among(from, sources)) return cost;
  }
  return no_cast;
}

const std::vector<std::size_t>& overloads_of(std::string_view name) {
  static const auto by_name = [] {
    std::map<std::string_view, std::vector<std::size_t>> places{{"", {}}};
    for (std::size_t at = 0; const Function& function : all_functions()) {
      for (const std::string_view some : io::split(function.names, ' ')) places[some].push_back(at);
      ++at;
    }
    return places;
  }();
  return by_name.at(by_name.contains(name) ? name : "");
}

}  // namespace

Typed constant_of(const Datum& value, Type type) {
  Typed made{"NULL", type, nullptr, value};
  if (value.kind == Datum::Kind::whole) made.sql = fmt::format("({})", value.whole);
  if (value.kind == Datum::Kind::text)
    made.sql = '\'' + io::replace_all(value.text, "'", "''") + '\'';
  if (value.kind == Datum::Kind::blob) made.sql = "X'" + binary_text(value.text).substr(2) + '\'';
  // SQLite does not always read a fraction as the nearest double.
  if (value.kind == Datum::Kind::fraction) {
    made.sql = fmt::format("pg_cast('{}', 'tf', 0, 0)", value.fraction);
  }
  return made;
}

Typed column_value(std::string sql, const Column& column) {
  return {std::move(sql), type_of(column.type), &column, {}, column.collation};
}

Type type_of(const ColumnType& type) {
  switch (type.kind) {
    case Kind::integer:
      return type.size == 8 ? Type::bigint : Type::integer;
    case Kind::floating:
      return type.size == 4 ? Type::real : Type::floating;
    case Kind::timestamp:
      return type.name.empty() ? Type::timestamp : Type::zoned;
    case Kind::text:
      return type.is_padded ? Type::padded : type.size > 0 ? Type::varchar : Type::text;
    case Kind::other:
      if (type.name.starts_with("interval") && !type.name.ends_with(']')) return Type::interval;
      return type.name == "text" ? Type::enumeration : Type::other;
    default:
      return Type{"infbdshgx"[static_cast<int>(type.kind)]};
  }
}

ColumnType column_type_of(const Typed& value) {
  if (value.stored != nullptr &&
      (value.type == Type::dynamic || value.type == type_of(value.stored->type))) {
    return value.stored->type;
  }
  if (!is_among(value.type, "bilnrfdszhgx")) return {};
  // Our arithmetic lets an integer outgrow four bytes.
  if (value.type == Type::integer) return {Kind::integer, 8};
  return *parse_type(value.type == Type::real ? "float4" : name_of(value.type));
}

Typed converted(const Typed& value, Type to, int size, int scale) {
  const Type from = value.type;
  if (to == Type::dynamic) return from == to ? value : Typed{native(value), to};
  if (!can_cast(from, to)) {
    refuse_construct(fmt::format("a cast from {} to {}", name_of(from), name_of(to)));
  }
  if (value.constant) {
    return from == to && size == 0 ? value
                                   : constant_of(cast(*value.constant, from, to, size, scale), to);
  }
  const auto call = [](const std::string& sql, Type a, Type b, auto digits, auto decimals) {
    return fmt::format("pg_cast({}, '{}{}', {}, {})", sql, static_cast<char>(a),
                       static_cast<char>(b), digits, decimals);
  };
  const auto stays = [&](std::string_view group) {
    return size == 0 && (from == to || (is_among(from, group) && is_among(to, group)));
  };
  Typed made{value.sql, to, nullptr, {}, is_among(to, "twp") ? value.collation : Collation::none};
  if (const Column* column = from == Type::dynamic ? nullptr : value.stored) {
    check_computable(*column);
    if (is_regular(*column)) {
      if (stays("il") || stays("tw")) made.stored = column;
    } else {
      const bool has_size = is_among(from, "np");
      made.sql = call(value.sql, from, from, has_size ? column->type.size : 0, column->type.scale);
    }
  }
  if (!stays("il") && !stays("twe")) made.sql = call(made.sql, from, to, size, scale);
  return made;
}

std::string native(const Typed& value) {
  if (value.type != Type::numeric) return value.sql;
  return plain_number(value).value_or("CAST(" + value.sql + " AS NUMERIC)");
}

std::string condition(const Typed& value) {
  if (value.type == Type::unknown) return converted(value, Type::boolean).sql;
  if (!is_among(value.type, "bily")) {
    io::refuse("a condition is of the type {}; compare it with something", name_of(value.type));
  }
  return value.sql;
}

Type common_type(std::span<const Typed> values) {
  Type common = Type::unknown;
  for (const Typed& value : values) {
    if (value.type == Type::unknown || value.type == common) continue;
    const auto are_both = [&](std::string_view group) {
      return is_among(common, group) && is_among(value.type, group);
    };
    const std::string_view ladder = are_both("dsz") ? "dsz" : are_both("ilnrf") ? "ilnrf" : "";
    if (common == Type::unknown || ladder.find(static_cast<char>(value.type)) + 1 >
                                       ladder.find(static_cast<char>(common)) + 1) {
      common = value.type;
    } else if (ladder.empty() && !are_both("twp")) {
      return Type::dynamic;
    }
  }
  return common == Type::unknown ? Type::text : common;
}

Type comparison_type(const Typed& a, const Typed& b) {
  const Type common = common_type(std::array{a, b});
  const auto has = [&](std::string_view types) {
    return is_among(a.type, types) || is_among(b.type, types);
  };
  if (common == Type::real && has("iln")) return Type::floating;
  if (!is_among(common, "twp")) return common;
  return has("p") && !has("t") ? Type::padded : Type::text;
}

Operands operands(const Typed& a, const Typed& b, bool is_equality) {
  const Type type = comparison_type(a, b);
  const auto plain = [](const std::string& left, const std::string& right, bool converts) {
    return Operands{with_collation(left, ""), with_collation(right, ""), converts};
  };
  if (type == Type::dynamic) {
    const bool is_sqlites =
        a.type == type || b.type == type || (is_among(a.type, "bil") && is_among(b.type, "bil"));
    return is_sqlites ? plain(native(a), native(b), true) : mixed_operands(a, b, is_equality);
  }
  if (type == Type::other || (type == Type::enumeration && !is_equality)) {
    refuse_construct(fmt::format("this comparison of {}", name_of(type)), "cast it to text");
  }
  const Collation collation = a.collation != Collation::none ? a.collation : b.collation;
  const bool folds = collation != Collation::none && is_among(type, "tp") &&
                     (!is_equality || merges_values(a, b, collation));
  if (type == Type::numeric) {
    if (const auto x = plain_number(a), y = plain_number(b); x && y) return plain(*x, *y, false);
  }
  const bool has_padding = a.type == Type::padded || b.type == Type::padded;
  if (is_equality && !folds && (type == Type::numeric || has_padding)) {
    const auto x = plain_text(a, type);
    if (const auto y = plain_text(b, type); x && y) return plain(*x, *y, false);
  }
  Typed left = converted(a, type);
  Typed right = converted(b, type);
  left.collation = folds ? collation : Collation::none;
  if (!is_equality) return {collated(left, true).sql, with_collation(right.sql, "")};
  // Equality goes by keys, because SQLite's automatic indexes pass over some collations.
  const auto is_as_stored = [](const Typed& before, const Typed& after) {
    if (!before.constant) return after.stored != nullptr;
    return printed(*before.constant, before.type) == printed(*after.constant, after.type);
  };
  return plain(equality_key(left, left.collation), equality_key(right, left.collation),
               folds || is_among(type, "nvp") || !is_as_stored(a, left) || !is_as_stored(b, right));
}

Typed collated(const Typed& value, bool needs_order) {
  if (needs_order && is_among(value.type, "eo")) {
    refuse_construct(fmt::format("the order of {}", name_of(value.type)), "cast it to text");
  }
  const bool is_plain = value.stored != nullptr && !value.stored->is_wide &&
                        !value.stored->has_odd_values && is_among(value.type, "nrp");
  Typed made = is_plain ? value : normal(value);
  constexpr std::array<std::string_view, 4> names{"", "NOCASE", "RTRIM", "caseless"};
  std::string_view collation = names[static_cast<int>(value.collation)];
  if (made.type == Type::numeric && !is_plain) collation = "decimal";
  if (made.type == Type::interval) collation = "interval";
  if (made.type == Type::padded && collation.empty()) collation = "RTRIM";
  made.sql = with_collation(made.sql, collation);
  return made;
}

std::optional<Typed> call_function(std::string_view name, std::span<const Typed> arguments) {
  const bool is_operator = name.size() == 1 && arguments.size() == 2;
  std::pair<int, std::size_t> best{no_cast, 0};
  for (const std::size_t place : overloads_of(name)) {
    const std::string_view parameters = all_functions()[place].parameters;
    if (parameters.size() != arguments.size()) continue;
    int cost = 0;
    for (std::size_t at = 0; at < arguments.size(); ++at) {
      cost += cost_of_cast(arguments[at], Type{parameters[at]},
                           is_operator ? arguments[1 - at].type : Type::unknown);
    }
    best = std::min(best, {cost, place});
  }
  if (best.first >= no_cast) return std::nullopt;
  const Function& function = all_functions()[best.second];
  if (function.evaluate == nullptr) {
    refuse_construct(signature(name, arguments),
                     function.result == 'n' ? "cast the argument to double precision" : "");
  }
  Typed made{"", Type{function.result}};
  io::Strings texts;
  for (std::size_t at = 0; at < arguments.size(); ++at) {
    texts.push_back(converted(arguments[at], Type{function.parameters[at]}).sql);
    if (made.type == Type::integer && arguments[at].type == Type::bigint) made.type = Type::bigint;
  }
  // SQLite's collations belong to columns, and those of the other systems to values.
  if (made.type == Type::text && arguments[0].collation == Collation::caseless) {
    made.collation = Collation::caseless;
  }
  made.sql = fmt::format("pg_{}({})", best.second, io::join(texts));
  return made;
}

std::string signature(std::string_view name, std::span<const Typed> arguments) {
  io::Strings types;
  for (const Typed& argument : arguments) types.emplace_back(name_of(argument.type));
  return fmt::format("{}({})", name, io::join(types));
}

}  // namespace triplemill::gen::vig::sql

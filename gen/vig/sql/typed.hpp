// Expressions for SQLite together with their SQL types, and PostgreSQL's rules for combining them.
#pragma once

#include <optional>
#include <span>

#include "gen/vig/seed/database.hpp"
#include "gen/vig/values/datum.hpp"

namespace triplemill::gen::vig::sql {

struct Typed {
  std::string sql;
  Type type = Type::unknown;
  /// Set while the value is as this column stores it, which may differ from the form that `Datum`
  /// describes: a decimal may be a double, and a timestamp has the seed database's spelling.
  const Column* stored = nullptr;
  std::optional<Datum> constant;
  Collation collation = Collation::none;
};

Typed constant_of(const Datum& value, Type type);
Typed column_value(std::string sql, const Column& column);
Type type_of(const ColumnType& type);
/// The type by which R2RML makes a term of the value.
ColumnType column_type_of(const Typed& value);

/// In the form that `Datum` describes. Refuses a cast that SQL does not have.
Typed converted(const Typed& value, Type to, int size = 0, int scale = 0);
inline Typed normal(const Typed& value) { return converted(value, value.type); }
/// As SQLite's own functions expect it.
std::string native(const Typed& value);
std::string condition(const Typed& value);

/// The type of a CASE, a COALESCE or a UNION of these. `Type::dynamic` if they have none.
Type common_type(std::span<const Typed> values);
/// The type in which the two are compared.
Type comparison_type(const Typed& a, const Typed& b);

/// Two sides that SQLite's operators compare as SQL compares the values.
struct Operands {
  std::string left;
  std::string right;
  /// Equal values need not be equal texts in the seed database.
  bool converts = true;
};

Operands operands(const Typed& a, const Typed& b, bool is_equality);
/// With the collation by which SQLite groups the values rightly, and sorts them if `needs_order`.
Typed collated(const Typed& value, bool needs_order);

/// The operator or function for these arguments. Null if there is none of that name that takes
/// them.
std::optional<Typed> call_function(std::string_view name, std::span<const Typed> arguments);
/// "f(integer, date)"
std::string signature(std::string_view name, std::span<const Typed> arguments);

}  // namespace triplemill::gen::vig::sql

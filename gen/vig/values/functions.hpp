// SQL's operators, functions and aggregates with PostgreSQL's meaning, for SQLite to call.
#pragma once

#include <span>
#include <vector>

#include "gen/vig/seed/sqlite.hpp"
#include "gen/vig/values/datum.hpp"

namespace triplemill::gen::vig::sql {

using Arguments = std::span<const Datum>;

struct Function {
  /// Its names, apart by spaces.
  std::string_view names;
  /// A letter of `Type` for each.
  std::string_view parameters;
  char result;
  /// It gets no NULL, since that makes the result NULL. Null for an overload that we lack, which is
  /// listed so that no other is taken in its place.
  Datum (*evaluate)(Arguments);
};

/// SQLite knows the function in place N as pg_N.
const std::vector<Function>& all_functions();

/// Adds those, and the following:
///   pg_cast(value, 'from and to', size, scale), pg_print(value, 'type')
///   pg_sum, pg_avg, pg_var_samp, pg_var_pop, pg_stddev_samp, pg_stddev_pop(value), each with the
///     letter of its type behind the name, as in pg_sum_n, and then _over for use in a window
///   pg_string_agg(text, separator, is_distinct, 'order', key, ...), with three letters for each
///   key:
///     its type, < or >, and f or l for the place of NULLs
///   pg_single(value), which refuses a second row
///   the collations decimal, interval and caseless
void add_functions(const Sqlite& sqlite);

// The rest is shared by the files that define them.

std::vector<Function> number_functions();
std::vector<Function> float_functions();
std::vector<Function> text_functions();
std::vector<Function> time_functions();
void add_aggregates(const Sqlite& sqlite);

/// Of two values that are not NULL: less than, equal to or greater than 0.
int compare_values(const Datum& a, const Datum& b, Type type);

Datum datum_of(sqlite3_value* value);
void set_result(sqlite3_context* context, const Datum& result);
/// Makes the exception in flight the error of the statement.
void set_error(sqlite3_context* context) noexcept;

}  // namespace triplemill::gen::vig::sql

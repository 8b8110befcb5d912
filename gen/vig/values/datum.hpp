// The types of SQL expressions, their values, and the casts between them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace triplemill::gen::vig::sql {

/// The letters spell the signatures of functions.
enum class Type : char {
  /// A constant in quotes, or NULL, which takes the type that its place asks for.
  unknown = 'u',
  boolean = 'b',
  integer = 'i',
  bigint = 'l',
  numeric = 'n',
  real = 'r',
  floating = 'f',
  text = 't',
  varchar = 'w',
  /// char(n), whose trailing spaces do not count in comparisons.
  padded = 'p',
  date = 'd',
  timestamp = 's',
  /// A timestamp with time zone.
  zoned = 'z',
  time = 'h',
  interval = 'v',
  uuid = 'g',
  bytes = 'x',
  /// Of the seed database's own, whose values we can tell apart but not order.
  enumeration = 'e',
  /// JSON, arrays and the like, which we can only pass on.
  other = 'o',
  /// From one of SQLite's own functions or views. Each value has its own type.
  dynamic = 'y'
};

inline bool is_among(Type type, std::string_view letters) {
  return letters.find(static_cast<char>(type)) != std::string_view::npos;
}

std::string_view name_of(Type type);

/// A value as SQLite holds it for us. Booleans and integers are whole numbers, floats are doubles,
/// and a value of any other type is the text that PostgreSQL prints for it.
struct Datum {
  enum class Kind { null, whole, fraction, text, blob };

  Datum() = default;
  Datum(std::int64_t number) : kind(Kind::whole), whole(number) {}
  Datum(int number) : Datum(std::int64_t{number}) {}
  Datum(bool truth) : Datum(truth ? 1 : 0) {}
  Datum(double number) : kind(Kind::fraction), fraction(number) {}
  Datum(std::string letters) : kind(Kind::text), text(std::move(letters)) {}
  Datum(std::string_view letters) : Datum(std::string(letters)) {}
  Datum(const char* letters) = delete;

  [[nodiscard]] bool is_null() const { return kind == Kind::null; }
  /// Of a number of any kind.
  [[nodiscard]] double to_double() const;

  Kind kind = Kind::null;
  std::int64_t whole = 0;
  double fraction = 0;
  std::string text;
};

bool can_cast(Type from, Type to);
/// Refuses a value that the type cannot hold. A cast to the same type takes a value as a table
/// stores it. `size` and `scale` are those of numeric(size, scale) or varchar(size), or 0.
Datum cast(const Datum& value, Type from, Type to, int size = 0, int scale = 0);
/// As PostgreSQL prints the value, which for booleans and char(n) is not their cast to text.
std::string printed(const Datum& value, Type type);

/// Rounds to the nearest float of four bytes, and refuses what is too large for one.
double to_real(double value);

}  // namespace triplemill::gen::vig::sql

// The SQL types of a seed database, and the one text by which each of their values is held.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace triplemill::gen::vig {

struct ColumnType {
  enum class Kind {
    integer,
    decimal,
    floating,
    boolean,
    date,
    timestamp,
    time,
    uuid,
    binary,
    text,
    other
  };

  Kind kind = Kind::text;
  /// Bytes of an integer or a float, digits of a decimal, letters of a text; 0 is no limit.
  std::uint32_t size = 0;
  std::uint32_t scale = 0;
  bool is_padded = false;
  /// PostgreSQL's name, where the other members do not give it.
  std::string name;

  [[nodiscard]] bool is_number() const { return kind <= Kind::floating; }
  [[nodiscard]] bool is_moment() const { return kind == Kind::date || kind == Kind::timestamp; }
  [[nodiscard]] bool is_like(const ColumnType& other) const {
    return kind == other.kind || (is_number() && other.is_number()) ||
           (is_moment() && other.is_moment());
  }
  bool operator==(const ColumnType&) const = default;
  void serialize(auto& archive, unsigned /*version*/) {
    archive& kind& size& scale& is_padded& name;
  }
};

enum class Dialect { postgresql, sqlite };

/// Null for a name that is not known.
std::optional<ColumnType> parse_type(std::string_view declared);
std::string spelling(const ColumnType& type, Dialect dialect);
/// The next type that takes more values; the last is text without a limit.
ColumnType wider(const ColumnType& type);

/// Numbers lose needless zeros, booleans become 0 and 1, and bytes are "\x" and hexadecimal digits.
/// Null if the type cannot hold the value.
std::optional<std::string> canonical(const ColumnType& type, std::string_view text);

/// A value of PostgreSQL's that lies off the line of its type's ordinary values: infinity, a date
/// outside the years 1 to 9999, or a decimal that is NaN.
bool is_odd_value(const ColumnType& type, std::string_view text);
/// Whether a canonical decimal fits neither an integer of eight bytes nor a double.
bool is_wide_number(std::string_view text);

/// The shortest text that reads back the same, without an exponent at everyday sizes.
std::string floating_text(double value);
/// Without an exponent, and to the 15 digits that a double keeps of a decimal.
std::string decimal_text(double value);
std::string binary_text(std::string_view bytes);
std::string bytes_of(std::string_view binary);

/// Days since 1970 of a text that starts with YYYY-MM-DD.
std::optional<std::int64_t> day_of(std::string_view text);
/// Seconds since midnight of a text that starts with HH:MM:SS.
std::optional<std::int64_t> second_of(std::string_view text);
std::size_t letters_in(std::string_view utf8);

}  // namespace triplemill::gen::vig

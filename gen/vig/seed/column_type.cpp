#include "gen/vig/seed/column_type.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "io/base/strings.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;
constexpr auto nowhere = std::string_view::npos;
constexpr std::string_view hex_digits = "0123456789abcdef";

struct Family {
  std::string_view names;
  Kind kind;
  std::uint32_t size;
};

constexpr std::array<Family, 14> families{{
    {"smallint,int2,tinyint,smallserial", Kind::integer, 2},
    {"integer,int,int4,mediumint,serial", Kind::integer, 4},
    {"bigint,int8,bigserial,unsigned big int", Kind::integer, 8},
    {"numeric,decimal,dec,number,numeric_text", Kind::decimal, 0},
    {"float4", Kind::floating, 4},
    {"real,float,float8,double,double precision", Kind::floating, 8},
    {"boolean,bool", Kind::boolean, 0},
    {"date", Kind::date, 0},
    {"timestamp,datetime,timestamp without time zone", Kind::timestamp, 0},
    {"timestamptz,timestamp with time zone", Kind::timestamp, 0},
    {"time,time without time zone", Kind::time, 0},
    {"uuid", Kind::uuid, 0},
    {"blob,bytea,binary,varbinary,binary varying,binary large object", Kind::binary, 0},
    {"text,clob,varchar,nvarchar,varchar2,character varying,char,nchar,character", Kind::text, 0},
}};

bool consists_of(std::string_view text, std::string_view letters) {
  return text.find_first_not_of(letters) == nowhere;
}

// In the pattern, 9 stands for any digit and f for any hexadecimal one.
bool starts_like(std::string_view text, std::string_view pattern) {
  return text.size() >= pattern.size() &&
         std::ranges::equal(text.substr(0, pattern.size()), pattern, [](char letter, char wanted) {
           if (wanted == 'f') return std::isxdigit(static_cast<unsigned char>(letter)) != 0;
           return wanted == '9' ? letter >= '0' && letter <= '9' : letter == wanted;
         });
}

int digits_at(std::string_view text, std::size_t at, std::size_t count) {
  int value = 0;
  for (const char digit : text.substr(at, count)) value = value * 10 + (digit - '0');
  return value;
}

bool is_time(std::string_view text) {
  if (text.size() == 5) return second_of(std::string(text) + ":00").has_value();
  return second_of(text) && consists_of(text.substr(8), "0123456789.:+-Z");
}

// For a number that a double holds, and that is not zero.
std::string without_exponent(std::string_view text) {
  const auto mark = text.find_first_of("eE");
  const std::size_t sign = text.starts_with('-') ? 1 : 0;
  std::string digits(text.substr(sign, mark - sign));
  const std::size_t point = std::min(digits.find('.'), digits.size());
  const long exponent = std::strtol(std::string(text.substr(mark + 1)).c_str(), nullptr, 10);
  const std::string zeros(std::abs(exponent), '0');
  digits = zeros + digits.erase(point, 1) + zeros;
  return std::string(text.substr(0, sign)) + digits.insert(zeros.size() + point + exponent, ".");
}

std::optional<std::string> canonical_decimal(const ColumnType& type, std::string_view text) {
  if (text.find_first_of("eE") != nowhere) {
    const auto number = io::parse_number(text);
    if (!number || !std::isfinite(*number)) return std::nullopt;
    // Digits that the type has no room for come from a float that was printed in full.
    const auto exact =
        *number == 0 ? std::nullopt : canonical_decimal(type, without_exponent(text));
    return exact ? exact : canonical_decimal(type, decimal_text(*number));
  }
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  std::string_view whole = text.substr(0, text.find('.'));
  std::string_view fraction = text.substr(std::min(text.size(), whole.size() + 1));
  if (whole.size() + fraction.size() == 0 || !consists_of(whole, "0123456789") ||
      !consists_of(fraction, "0123456789")) {
    return std::nullopt;
  }
  while (whole.starts_with('0')) whole.remove_prefix(1);
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  if (type.size > 0 && (fraction.size() > type.scale || whole.size() + type.scale > type.size)) {
    return std::nullopt;
  }
  std::string result = is_negative && whole.size() + fraction.size() > 0 ? "-" : "";
  result += whole.empty() ? "0" : whole;
  if (!fraction.empty()) result.append(".").append(fraction);
  return result;
}

std::optional<std::string> canonical_integer(const ColumnType& type, std::string_view text) {
  const auto plain = canonical_decimal({Kind::decimal}, text);
  const auto number = plain ? io::parse_integer(*plain) : std::nullopt;
  if (!number) return std::nullopt;
  const std::int64_t sign = *number >> (8 * type.size - 1);
  return sign == 0 || sign == -1 ? plain : std::nullopt;
}

std::optional<std::string> canonical_boolean(std::string_view text) {
  const std::string word = io::lower_case(text);
  if (io::contains(io::split("1,t,true,y,yes", ','), word)) return "1";
  if (io::contains(io::split("0,f,false,n,no", ','), word)) return "0";
  return std::nullopt;
}

}  // namespace

std::optional<ColumnType> parse_type(std::string_view declared) {
  const std::string lower = io::lower_case(io::trim(declared));
  const auto open = lower.find('(');
  const auto close = lower.find(')', open);
  std::string name(io::trim(std::string_view(lower).substr(0, open)));
  std::array<std::uint32_t, 2> numbers{};
  if (close != nowhere) {
    name += lower.substr(close + 1);
    const auto parts = io::split(std::string_view(lower).substr(open + 1, close - open - 1), ',');
    for (std::size_t i = 0; i < std::min(parts.size(), numbers.size()); ++i) {
      const std::int64_t number = io::parse_integer(io::trim(parts[i])).value_or(0);
      numbers[i] = static_cast<std::uint32_t>(std::clamp<std::int64_t>(number, 0, 10'485'760));
    }
  }
  for (const Family& family : families) {
    if (!io::contains(io::split(family.names, ','), name)) continue;
    ColumnType type{family.kind, family.size};
    if (type.kind == Kind::text || type.kind == Kind::decimal) type.size = numbers[0];
    if (type.kind == Kind::decimal) type.scale = numbers[1];
    type.is_padded =
        type.size > 0 && (name.ends_with("character") || name == "char" || name == "nchar");
    if (family.names.starts_with("timestamptz")) type.name = "timestamptz";
    return type;
  }
  return std::nullopt;
}

std::string spelling(const ColumnType& type, Dialect dialect) {
  const bool is_sqlite = dialect == Dialect::sqlite;
  switch (type.kind) {
    case Kind::integer:
      return type.size == 2 ? "smallint" : type.size == 4 ? "integer" : "bigint";
    case Kind::decimal:
      return type.size == 0 ? "numeric" : fmt::format("numeric({},{})", type.size, type.scale);
    case Kind::floating:
      return type.size == 4 ? "float4" : "double precision";
    case Kind::boolean:
      return "boolean";
    case Kind::date:
      return "date";
    case Kind::timestamp:
      return type.name.empty() ? "timestamp" : type.name;
    case Kind::time:
      return "time";
    case Kind::uuid:
      return "uuid";
    case Kind::binary:
      return is_sqlite ? "blob" : "bytea";
    case Kind::other:
      return is_sqlite ? "text" : type.name;
    case Kind::text:
      break;
  }
  if (type.size == 0) return "text";
  return fmt::format("{}({})", type.is_padded ? "char" : "varchar", type.size);
}

ColumnType wider(const ColumnType& type) {
  if (type.kind == Kind::boolean || (type.kind == Kind::integer && type.size < 8)) {
    return {Kind::integer, 8};
  }
  if (type.kind == Kind::integer || (type.kind == Kind::decimal && type.size > 0)) {
    return {Kind::decimal};
  }
  if (type.kind == Kind::decimal) return {Kind::floating, 8};
  return {type.kind == Kind::date ? Kind::timestamp : Kind::text};
}

std::optional<std::string> canonical(const ColumnType& type, std::string_view text) {
  const auto if_true = [](bool fits, std::string_view value) {
    return fits ? std::optional<std::string>(value) : std::nullopt;
  };
  const std::string_view bare = io::trim(text);
  if (is_odd_value(type, bare)) return std::string(bare);
  switch (type.kind) {
    case Kind::integer:
      return canonical_integer(type, bare);
    case Kind::decimal:
      return canonical_decimal(type, bare);
    case Kind::floating: {
      const auto number = io::parse_number(bare.substr(bare.starts_with('+') ? 1 : 0));
      return number ? std::optional(floating_text(*number)) : std::nullopt;
    }
    case Kind::boolean:
      return canonical_boolean(bare);
    case Kind::date:
      return if_true(bare.size() == 10 && day_of(bare), bare);
    case Kind::timestamp:
      return if_true(day_of(bare) && (bare.size() == 10 || ((bare[10] == ' ' || bare[10] == 'T') &&
                                                            is_time(bare.substr(11)))),
                     bare);
    case Kind::time:
      return if_true(is_time(bare) || bare == "24:00:00", bare);
    case Kind::uuid:
      return if_true(bare.size() == 36 && starts_like(bare, "ffffffff-ffff-ffff-ffff-ffffffffffff"),
                     bare);
    case Kind::binary: {
      const std::string lower = io::lower_case(bare);
      return if_true(lower.starts_with("\\x") && lower.size() % 2 == 0 &&
                         consists_of(std::string_view(lower).substr(2), hex_digits),
                     lower);
    }
    case Kind::text:
      if (type.is_padded) text = text.substr(0, text.find_last_not_of(' ') + 1);
      return if_true(type.size == 0 || letters_in(text) <= type.size, text);
    case Kind::other:
      break;
  }
  return std::string(text);
}

bool is_odd_value(const ColumnType& type, std::string_view text) {
  if (type.kind == Kind::decimal) {
    return text == "NaN" || (type.size == 0 && (text == "Infinity" || text == "-Infinity"));
  }
  if (!type.is_moment() || text.size() < 8 || (text[4] == '-' && text.back() != 'C')) return false;
  if (text == "infinity" || text == "-infinity") return true;
  const auto year = text.find_first_not_of("0123456789");
  if (text.ends_with(" BC")) text.remove_suffix(3);
  // The year 2000 has every day that any year has.
  return year >= 4 && year <= 7 && year < text.size() && text[year] == '-' && text.back() != 'C' &&
         canonical(type, "2000" + std::string(text.substr(year)));
}

bool is_wide_number(std::string_view text) {
  const auto first = text.find_first_of("123456789");
  if (text.size() <= 15 || first == nowhere || io::parse_integer(text)) return false;
  return text.size() - first - (text.find('.', first) == nowhere ? 0 : 1) > 15 || first > 300;
}

std::string floating_text(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "Infinity" : "-Infinity";
  if (value == 0) return "0";
  const bool is_plain = std::abs(value) >= 1e-15 && std::abs(value) < 1e15;
  std::array<char, 64> text{};
  const auto format = is_plain ? std::chars_format::fixed : std::chars_format::scientific;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, format).ptr};
}

std::string decimal_text(double value) {
  if (!std::isfinite(value) || value == 0) return floating_text(value);
  std::array<char, 400> text{};
  char* const last = text.data() + text.size();
  const char* end = std::to_chars(text.data(), last, value, std::chars_format::scientific, 14).ptr;
  std::from_chars(text.data(), end, value);
  return {text.data(), std::to_chars(text.data(), last, value, std::chars_format::fixed).ptr};
}

std::string binary_text(std::string_view bytes) {
  std::string text = "\\x";
  for (const unsigned char byte : bytes)
    text.append({hex_digits[byte >> 4], hex_digits[byte & 15]});
  return text;
}

std::string bytes_of(std::string_view binary) {
  std::string bytes;
  for (std::size_t at = 2; at + 1 < binary.size(); at += 2) {
    bytes += static_cast<char>(hex_digits.find(binary[at]) * 16 + hex_digits.find(binary[at + 1]));
  }
  return bytes;
}

std::optional<std::int64_t> day_of(std::string_view text) {
  if (!starts_like(text, "9999-99-99") || text.starts_with("0000")) return std::nullopt;
  const auto date =
      std::chrono::year(digits_at(text, 0, 4)) / digits_at(text, 5, 2) / digits_at(text, 8, 2);
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count();
}

std::optional<std::int64_t> second_of(std::string_view text) {
  if (!starts_like(text, "99:99:99") || digits_at(text, 0, 2) > 23 || text[3] > '5' ||
      text[6] > '5') {
    return std::nullopt;
  }
  return (digits_at(text, 0, 2) * 60 + digits_at(text, 3, 2)) * 60 + digits_at(text, 6, 2);
}

std::size_t letters_in(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace triplemill::gen::vig

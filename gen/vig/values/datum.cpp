#include "gen/vig/values/datum.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "gen/vig/seed/column_type.hpp"
#include "gen/vig/seed/letters.hpp"
#include "gen/vig/values/calendar.hpp"
#include "gen/vig/values/decimal.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace triplemill::gen::vig::sql {
namespace {

constexpr std::string_view text_types = "utwp";

[[noreturn]] void refuse_value(const Datum& value, Type from, Type to) {
  io::refuse("'{}' cannot be cast to {}; leave such values out with WHERE or CASE",
             io::excerpt(printed(value, from), 60), name_of(to));
}

template <class Float>
bool read_float(std::string_view text, Float& value) {
  text = io::trim(text);
  text.remove_prefix(text.starts_with('+') ? 1 : 0);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

// The shortest digits that lie nearer to this float than to any other. PostgreSQL takes none that
// lie just halfway, as std::to_chars does.
template <class Float>
std::string float_text(Float value, int most_plain_digits) {
  if (!std::isfinite(value)) return floating_text(value);
  std::array<char, 64> room{};
  char* const last = room.data() + room.size();
  std::string text(room.data(),
                   std::to_chars(room.data(), last, value, std::chars_format::scientific).ptr);
  const auto is_halfway = [&] {
    const long double read = std::strtold(text.c_str(), nullptr);
    const long double other = std::nextafter(value, read > value ? 2 * value : value / 2);
    return read != value && std::abs(value) > 1e7 && 2 * read == value + other;
  };
  for (int digits = 1; is_halfway(); ++digits) {
    text.assign(room.data(),
                std::to_chars(room.data(), last, value, std::chars_format::scientific, digits).ptr);
  }
  const long exponent = std::strtol(text.c_str() + text.find('e') + 1, nullptr, 10);
  if (exponent < -4 || exponent >= most_plain_digits) return text;
  return value == 0 && std::signbit(value) ? "-0" : *decimal::parse(text);
}

Datum to_integer(const Datum& value, Type from, Type to) {
  if (value.kind == Datum::Kind::whole) return value;
  if (is_among(from, "rf")) {
    const double rounded = std::rint(value.to_double());
    if (!(std::abs(rounded) < 9.2e18)) refuse_value(value, from, to);
    return static_cast<std::int64_t>(rounded);
  }
  const std::string text = from == Type::numeric ? decimal::round(value.text, 0) : value.text;
  const std::string_view bare = io::trim(text);
  const auto number = io::parse_integer(bare.substr(bare.starts_with('+') ? 1 : 0));
  if (!number) refuse_value(value, from, to);
  return *number;
}

Datum to_numeric(const Datum& value, Type from, int size, int scale) {
  std::optional<std::string> number;
  if (value.kind == Datum::Kind::whole && !is_among(from, "rf")) {
    number = std::to_string(value.whole);
  } else if (value.kind == Datum::Kind::text) {
    number = decimal::parse(value.text);
  } else {
    number = decimal::parse(fmt::format("{:.{}g}", value.to_double(), from == Type::real ? 6 : 15));
  }
  if (number && size > 0) {
    number = decimal::round(*number, scale);
    const auto first = number->find_first_not_of("-0");
    const auto point = std::min(number->find('.'), number->size());
    if (first<point&& static_cast<int>(point - first)> size - scale) number.reset();
  }
  if (!number) refuse_value(value, from, Type::numeric);
  return *number;
}

template <class Float>
Datum to_float(const Datum& value, Type from, Type to) {
  if (value.kind == Datum::Kind::whole) return double{static_cast<Float>(value.whole)};
  if (value.kind == Datum::Kind::fraction) {
    return to == Type::real ? to_real(value.fraction) : value.fraction;
  }
  Float number = 0;
  if (!read_float(value.text, number)) refuse_value(value, from, to);
  return double{number};
}

Datum to_text(const Datum& value, Type from, Type to, int size) {
  std::string text = from == Type::boolean ? (value.whole != 0 ? "true" : "false")
                     : from == Type::padded && to != Type::padded
                         ? std::string(without_padding(value.text))
                         : printed(value, from);
  if (size == 0) return text;
  text.resize(offset_of_letter(text, size));
  if (to == Type::padded) text.append(size - letters_in(text), ' ');
  return text;
}

Datum to_moment(const Datum& value, Type from, Type to) {
  if (value.text == "infinity" || value.text == "-infinity") return value;
  const bool is_zoned = from == Type::zoned || (to == Type::zoned && is_among(from, text_types));
  const calendar::Micros moment = calendar::parse_moment(value.text, is_zoned);
  if (to == Type::date) return calendar::date_text(moment);
  return calendar::moment_text(moment) + (to == Type::zoned ? "+00" : "");
}

Datum to_boolean(const Datum& value, Type from) {
  if (value.kind == Datum::Kind::whole) return value.whole != 0;
  const std::string word = io::lower_case(io::trim(value.text));
  if (word == "on" || word == "off") return word == "on";
  const auto digit = canonical({ColumnType::Kind::boolean}, word);
  if (!digit) refuse_value(value, from, Type::boolean);
  return *digit == "1";
}

Datum to_bytes(const Datum& value, Type from) {
  if (value.kind == Datum::Kind::blob) return value;
  Datum bytes = value;
  if (io::contains(value.text, '\\')) {
    const auto hex = canonical({ColumnType::Kind::binary}, value.text);
    if (!hex) refuse_value(value, from, Type::bytes);
    bytes.text = bytes_of(*hex);
  }
  bytes.kind = Datum::Kind::blob;
  return bytes;
}

}  // namespace

std::string_view name_of(Type type) {
  static const auto names = io::split(
      "unknown,boolean,integer,bigint,numeric,real,double precision,text,varchar,char,date,"
      "timestamp,timestamptz,time,interval,uuid,bytea,an enumeration,a type that we do not compute "
      "with,a value of SQLite's",
      ',');
  return names[std::string_view("ubilnrftwpdszhvgxeoy").find(static_cast<char>(type))];
}

double Datum::to_double() const {
  if (kind == Kind::whole) return static_cast<double>(whole);
  return kind == Kind::fraction ? fraction : io::parse_number(text).value_or(std::nan(""));
}

double to_real(double value) {
  if (std::isfinite(value) && std::abs(value) > std::numeric_limits<float>::max()) {
    io::refuse("{} is out of range for the type real; cast to double precision", value);
  }
  return static_cast<float>(value);
}

std::string printed(const Datum& value, Type type) {
  if (type == Type::boolean) return value.whole != 0 ? "t" : "f";
  if (type == Type::real) return float_text(static_cast<float>(value.to_double()), 6);
  if (type == Type::floating || value.kind == Datum::Kind::fraction) {
    return float_text(value.to_double(), 15);
  }
  if (value.kind == Datum::Kind::whole) return std::to_string(value.whole);
  return value.kind == Datum::Kind::blob ? binary_text(value.text) : value.text;
}

bool can_cast(Type from, Type to) {
  if (from == to || is_among(to, "twp")) return true;
  if (is_among(from, "utwpy")) return to != Type::other;
  const auto goes = [&](std::string_view sources, std::string_view targets) {
    return is_among(from, sources) && is_among(to, targets);
  };
  return goes("ilnrf", "ilnrf") || goes("dsz", "dsz") || goes("sz", "h") || goes("b", "il") ||
         goes("il", "b") || goes("h", "v");
}

Datum cast(const Datum& value, Type from, Type to, int size, int scale) {
  if (value.is_null()) return value;
  if (from == Type::dynamic) {
    if (is_among(to, "ilnrfb") && value.kind == Datum::Kind::fraction) {
      return cast(value, Type::floating, to, size, scale);
    }
    return cast(printed(value, from), Type::text, to, size, scale);
  }
  switch (to) {
    case Type::boolean:
      return to_boolean(value, from);
    case Type::integer:
    case Type::bigint:
      return to_integer(value, from, to);
    case Type::numeric:
      return to_numeric(value, from, size, scale);
    case Type::real:
      return to_float<float>(value, from, to);
    case Type::floating:
      return to_float<double>(value, from, to);
    case Type::date:
    case Type::timestamp:
    case Type::zoned:
      return to_moment(value, from, to);
    case Type::time:
      return calendar::time_text(
          is_among(from, "sz") ? calendar::Civil(calendar::parse_moment(value.text, true)).time
                               : calendar::parse_time(value.text));
    case Type::interval:
      return calendar::interval_text(calendar::parse_interval(value.text));
    case Type::uuid:
      if (!canonical({ColumnType::Kind::uuid}, value.text)) refuse_value(value, from, to);
      return io::lower_case(io::trim(value.text));
    case Type::bytes:
      return to_bytes(value, from);
    default:
      return to_text(value, from, to, size);
  }
}

}  // namespace triplemill::gen::vig::sql

#include "gen/vig/values/decimal.hpp"

#include <boost/multiprecision/cpp_int.hpp>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace triplemill::gen::vig::decimal {
namespace {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;

constexpr int most_digits = 2000;

Integer ten_to(int exponent) { return pow(Integer(10), static_cast<unsigned>(exponent)); }

// The number times ten to the power of `scale`, which is at least its own.
Integer units_of(std::string_view number, int scale) {
  Integer units;
  for (const char digit : number) {
    if (digit >= '0') units = units * 10 + (digit - '0');
  }
  units *= ten_to(scale - scale_of(number));
  return number.starts_with('-') ? -units : units;
}

std::string text_of(bool is_negative, std::string digits, int scale) {
  digits.erase(0, digits.find_first_not_of('0'));
  is_negative = is_negative && !digits.empty();
  if (scale < 0 && !digits.empty()) digits.append(-scale, '0');
  const std::size_t behind = std::max(scale, 0);
  if (digits.size() <= behind) digits.insert(0, behind + 1 - digits.size(), '0');
  if (digits.size() > most_digits) io::refuse("a number has more than {} digits", most_digits);
  if (behind > 0) digits.insert(digits.size() - behind, ".");
  return is_negative ? '-' + digits : digits;
}

std::string text_of(const Integer& units, int scale) {
  return text_of(units < 0, abs(units).str(), scale);
}

Integer rounded_quotient(const Integer& a, const Integer& b, Rounding rounding) {
  Integer quotient = a / b;
  const Integer rest = a - quotient * b;
  const int sign = rest.sign() * b.sign();
  const bool goes_away = rounding == Rounding::half_away_from_zero
                             ? abs(rest) * 2 >= abs(b)
                             : rounding == (sign > 0 ? Rounding::up : Rounding::down);
  if (goes_away) quotient += sign;
  return quotient;
}

/// PostgreSQL holds a number in base 10,000, and chooses scales by the first of those digits.
struct Leading {
  int weight = 0;
  int digit = 0;

  explicit Leading(std::string_view number) {
    const auto first = number.find_first_of("123456789");
    if (first == std::string_view::npos) return;
    const auto point = static_cast<int>(std::min(number.find('.'), number.size()));
    const int exponent =
        point - static_cast<int>(first) - (static_cast<int>(first) < point ? 1 : 0);
    weight = exponent >> 2;
    const std::string digits = io::replace_all(number.substr(first, 5), ".", "") + "000";
    for (int at = 0; at <= (exponent & 3); ++at) digit = digit * 10 + (digits[at] - '0');
  }
};

}  // namespace

void refuse_division_by_zero() {
  io::refuse("it divides by zero; write the divisor as NULLIF(divisor, 0)");
}

std::optional<std::string> parse(std::string_view text) {
  text = io::trim(text);
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  std::optional<std::int64_t> exponent = 0;
  if (const auto at = text.find_first_of("eE"); at != std::string_view::npos) {
    exponent = io::parse_integer(text.substr(at + (text.substr(at + 1).starts_with('+') ? 2 : 1)));
    text = text.substr(0, at);
  }
  std::string digits(text);
  if (const auto point = digits.find('.'); point != std::string::npos) digits.erase(point, 1);
  if (!exponent || *exponent > 900 || *exponent < -900 || digits.empty() || digits.size() > 1000 ||
      digits.find_first_not_of("0123456789") != std::string::npos) {
    return std::nullopt;
  }
  return text_of(is_negative, digits, scale_of(text) - static_cast<int>(*exponent));
}

int scale_of(std::string_view number) {
  const auto point = number.find('.');
  return point == std::string_view::npos ? 0 : static_cast<int>(number.size() - point - 1);
}

std::string_view shortest(std::string_view number) {
  if (scale_of(number) == 0) return number;
  number = number.substr(0, number.find_last_not_of('0') + 1);
  return number.substr(0, number.size() - (number.ends_with('.') ? 1 : 0));
}

int compare(std::string_view a, std::string_view b) {
  const int sign = a.starts_with('-') ? -1 : 1;
  if (a.starts_with('-') != b.starts_with('-')) return sign;
  const auto key = [](std::string_view number) {
    return std::pair(std::min(number.find('.'), number.size()), shortest(number));
  };
  return key(a) == key(b) ? 0 : key(a) < key(b) ? -sign : sign;
}

std::string add(std::string_view a, std::string_view b) {
  const int scale = std::max(scale_of(a), scale_of(b));
  return text_of(units_of(a, scale) + units_of(b, scale), scale);
}

std::string negate(std::string_view number) {
  if (number.starts_with('-')) return std::string(number.substr(1));
  return (shortest(number) == "0" ? "" : "-") + std::string(number);
}

std::string multiply(std::string_view a, std::string_view b) {
  return text_of(units_of(a, scale_of(a)) * units_of(b, scale_of(b)), scale_of(a) + scale_of(b));
}

// The quotient gets at least 16 significant digits, and no fewer decimals than either operand.
std::string divide(std::string_view a, std::string_view b) {
  if (shortest(b) == "0") refuse_division_by_zero();
  const Leading top(a);
  const Leading bottom(b);
  const int weight = top.weight - bottom.weight - (top.digit <= bottom.digit ? 1 : 0);
  const int scale = std::max({16 - 4 * weight, scale_of(a), scale_of(b)});
  return text_of(rounded_quotient(units_of(a, scale + scale_of(b)), units_of(b, scale_of(b)),
                                  Rounding::half_away_from_zero),
                 scale);
}

std::string remainder(std::string_view a, std::string_view b) {
  if (shortest(b) == "0") refuse_division_by_zero();
  const int scale = std::max(scale_of(a), scale_of(b));
  return text_of(units_of(a, scale) % units_of(b, scale), scale);
}

std::string square_root(std::string_view number, std::optional<int> wanted_scale) {
  if (number.starts_with('-')) io::refuse("it takes the square root of a negative number");
  const int scale =
      wanted_scale.value_or(std::max(15 - 2 * Leading(number).weight, scale_of(number)));
  const Integer square = units_of(number, 2 * (scale + 1));
  // Newton's method, which comes down to the whole part of the root.
  Integer root = square;
  for (Integer next = (root + 1) / 2; next < root; next = (root + square / root) / 2) root = next;
  return round(text_of(root, scale + 1), scale);
}

std::string round(std::string_view number, int scale, Rounding rounding) {
  const int own = scale_of(number);
  if (scale < own) {
    return text_of(rounded_quotient(units_of(number, own), ten_to(own - scale), rounding), scale);
  }
  return std::string(number).append(own == 0 && scale > 0 ? "." : "").append(scale - own, '0');
}

}  // namespace triplemill::gen::vig::decimal

#include <cmath>
#include <numbers>

#include "gen/vig/values/decimal.hpp"
#include "gen/vig/values/functions.hpp"
#include "io/base/error.hpp"
#include "io/base/regex.hpp"

namespace triplemill::gen::vig::sql {
namespace {

using decimal::Rounding;

constexpr double one_degree = std::numbers::pi / 180;

template <char Sign>
Datum on_integers(Arguments a) {
  const std::int64_t x = a.size() == 1 ? 0 : a[0].whole;
  const std::int64_t y = a.back().whole;
  std::int64_t result = 0;
  bool overflows = false;
  if (Sign == '+') {
    overflows = __builtin_add_overflow(x, y, &result);
  } else if (Sign == '-') {
    overflows = __builtin_sub_overflow(x, y, &result);
  } else if (Sign == '*' || (Sign == '/' && y == -1)) {
    overflows = __builtin_mul_overflow(x, y, &result);
  } else if (y == 0) {
    decimal::refuse_division_by_zero();
  } else if (y != -1) {
    result = Sign == '/' ? x / y : x % y;
  }
  if (overflows) io::refuse("a whole number is out of range; cast an operand to numeric");
  return result;
}

// Infinity and NaN are results only where they were operands.
Datum checked_float(double result, Arguments a) {
  const auto is_finite = [](const Datum& operand) { return std::isfinite(operand.to_double()); };
  if (!std::isfinite(result) && std::ranges::all_of(a, is_finite)) {
    io::refuse("a floating-point result is undefined or out of range; leave such rows out");
  }
  return result;
}

// A double has enough digits for the rounded result to be that of a float's own arithmetic.
template <char Sign, bool IsReal>
Datum on_floats(Arguments a) {
  const double x = a[0].to_double();
  const double y = a[1].to_double();
  if (Sign == '/' && y == 0) decimal::refuse_division_by_zero();
  const double result = Sign == '+' ? x + y : Sign == '-' ? x - y : Sign == '*' ? x * y : x / y;
  return checked_float(IsReal ? to_real(result) : result, a);
}

template <double (*function)(double)>
Datum of_float(Arguments a) {
  return checked_float(function(a[0].to_double()), a);
}

template <std::string (*function)(std::string_view, std::string_view)>
Datum on_decimals(Arguments a) {
  return function(a[0].text, a[1].text);
}

template <Rounding Way>
Datum rounded(Arguments a) {
  const std::int64_t scale = a.size() == 1 ? 0 : std::clamp<std::int64_t>(a[1].whole, -2000, 2000);
  return decimal::round(a[0].text, static_cast<int>(scale), Way);
}

Datum negated_float(Arguments a) { return -a[0].to_double(); }

// The digits of other powers differ between the versions of PostgreSQL.
Datum decimal_power(Arguments a) {
  const std::int64_t exponent = io::parse_integer(decimal::shortest(a[1].text)).value_or(-1);
  if (exponent < 0 || exponent > 16 || decimal::scale_of(a[0].text) * exponent > 16) {
    io::refuse("the power {} of the numeric {} is not supported; cast it to double precision",
               a[1].text, a[0].text);
  }
  std::string result = "1";
  for (int step = 0; step < exponent; ++step) result = decimal::multiply(result, a[0].text);
  return decimal::round(result, 16);
}

/// A pattern of to_char for numbers, such as FM$999,990.00.
struct NumberPattern {
  bool fills = true;
  std::string before;
  std::string whole;
  std::string fraction;
  std::string after;

  explicit NumberPattern(const std::string& text) {
    static const io::Regex form(R"((FM|fm)?([$ ]*)([90][90,G]*)(?:[.D]([90]+))?([% ]*))");
    const auto parts = text.size() < 100 ? form.match(text) : std::nullopt;
    if (!parts) {
      io::refuse("to_char's pattern '{}' is not supported; take one like FM$999,990.00",
                 io::excerpt(text, 40));
    }
    fills = (*parts)[1].empty();
    before = (*parts)[2];
    whole = (*parts)[3];
    fraction = (*parts)[4];
    after = (*parts)[5];
  }

  [[nodiscard]] int scale() const { return static_cast<int>(fraction.size()); }

  /// `number` has as many decimals as the pattern.
  [[nodiscard]] std::string apply(std::string_view number) const {
    const bool is_negative = number.starts_with('-');
    const std::string_view bare = number.substr(is_negative ? 1 : 0);
    std::string_view digits = bare.substr(0, bare.find('.'));
    std::string text(bare.substr(digits.size()));
    if (!fills && scale() > 0) {
      text.resize(std::max(text.find_last_not_of('0') + 1, fraction.rfind('0') + 2));
    }
    if (digits == "0" && text.size() > 1) digits = {};
    for (std::size_t at = whole.size(); at > 0 && (!digits.empty() || whole.find('0') < at); --at) {
      const bool is_digit = whole[at - 1] == '9' || whole[at - 1] == '0';
      text.insert(0, 1, !is_digit ? ',' : digits.empty() ? '0' : digits.back());
      if (is_digit && !digits.empty()) digits.remove_suffix(1);
    }
    if (!digits.empty())
      io::refuse("{} is too long for its pattern in to_char; add digits", number);
    if (is_negative) text.insert(0, "-");
    const std::size_t width = 1 + whole.size() + (scale() > 0 ? 1 + scale() : 0);
    return fmt::format("{}{:>{}}{}", before, text, fills ? width : 1, after);
  }
};

template <int MostDigits>
Datum formatted_float(Arguments a) {
  const NumberPattern pattern(a[1].text);
  const double number = a[0].to_double();
  // PostgreSQL would leave out the decimals that the type does not vouch for.
  if (!std::isfinite(number) ||
      std::ssize(fmt::format("{:.0f}", std::abs(number))) + pattern.scale() > MostDigits) {
    io::refuse("to_char asks for more digits of {} than its type has; cast it to numeric", number);
  }
  return pattern.apply(fmt::format("{:.{}f}", number, pattern.scale()));
}

Datum formatted_decimal(Arguments a) {
  const NumberPattern pattern(a[1].text);
  return pattern.apply(decimal::round(printed(a[0], Type::numeric), pattern.scale()));
}

}  // namespace

std::vector<Function> number_functions() {
  using A = Arguments;
  return {
      {"+", "ii", 'i', on_integers<'+'>},
      {"-", "ii", 'i', on_integers<'-'>},
      {"-", "i", 'i', on_integers<'-'>},
      {"*", "ii", 'i', on_integers<'*'>},
      {"/", "ii", 'i', on_integers<'/'>},
      {"% mod", "ii", 'i', on_integers<'%'>},
      {"&", "ii", 'i', [](A a) -> Datum { return a[0].whole & a[1].whole; }},
      {"|", "ii", 'i', [](A a) -> Datum { return a[0].whole | a[1].whole; }},
      {"~", "i", 'i', [](A a) -> Datum { return ~a[0].whole; }},
      {"<<", "ii", 'i',
       [](A a) -> Datum {
         // Beyond that, the result depends on the width of the operand's type.
         if (a[1].whole < 0 || a[1].whole > 30 || a[0].whole >> (31 - a[1].whole) != 0) {
           io::refuse("<< is supported only for results from 0 to 2147483647; multiply instead");
         }
         return a[0].whole << a[1].whole;
       }},
      {">>", "ii", 'i',
       [](A a) -> Datum {
         if (a[1].whole < 0 || a[1].whole > 31) io::refuse(">> is supported for 0 to 31 bits only");
         return a[0].whole >> a[1].whole;
       }},
      {"abs", "i", 'i', [](A a) { return a[0].whole < 0 ? on_integers<'-'>(a) : a[0]; }},

      {"+", "nn", 'n', on_decimals<decimal::add>},
      {"-", "nn", 'n',
       [](A a) -> Datum { return decimal::add(a[0].text, decimal::negate(a[1].text)); }},
      {"-", "n", 'n', [](A a) -> Datum { return decimal::negate(a[0].text); }},
      {"*", "nn", 'n', on_decimals<decimal::multiply>},
      {"/", "nn", 'n', on_decimals<decimal::divide>},
      {"% mod", "nn", 'n', on_decimals<decimal::remainder>},
      {"^ power pow", "nn", 'n', decimal_power},
      {"abs", "n", 'n',
       [](A a) -> Datum { return a[0].text.substr(a[0].text.starts_with('-') ? 1 : 0); }},
      {"sign", "n", 'n',
       [](A a) -> Datum { return std::to_string(decimal::compare(a[0].text, "0")); }},
      {"round", "n", 'n', rounded<Rounding::half_away_from_zero>},
      {"round", "ni", 'n', rounded<Rounding::half_away_from_zero>},
      {"trunc", "n", 'n', rounded<Rounding::toward_zero>},
      {"trunc", "ni", 'n', rounded<Rounding::toward_zero>},
      {"floor", "n", 'n', rounded<Rounding::down>},
      {"ceil ceiling", "n", 'n', rounded<Rounding::up>},
      {"trim_scale", "n", 'n', [](A a) -> Datum { return decimal::shortest(a[0].text); }},
      {"sqrt", "n", 'n', [](A a) -> Datum { return decimal::square_root(a[0].text); }},
      {"to_char", "it", 't', formatted_decimal},
      {"to_char", "nt", 't', formatted_decimal},
      {"to_char", "rt", 't', formatted_float<6>},
      {"to_char", "ft", 't', formatted_float<15>},
      {"exp ln log log10", "n", 'n', nullptr},
      {"log", "nn", 'n', nullptr},
  };
}

std::vector<Function> float_functions() {
  using A = Arguments;
  return {
      {"+", "rr", 'r', on_floats<'+', true>},
      {"-", "rr", 'r', on_floats<'-', true>},
      {"*", "rr", 'r', on_floats<'*', true>},
      {"/", "rr", 'r', on_floats<'/', true>},
      {"-", "r", 'r', negated_float},
      {"abs", "r", 'r', of_float<std::fabs>},
      {"+", "ff", 'f', on_floats<'+', false>},
      {"-", "ff", 'f', on_floats<'-', false>},
      {"*", "ff", 'f', on_floats<'*', false>},
      {"/", "ff", 'f', on_floats<'/', false>},
      {"-", "f", 'f', negated_float},
      {"abs", "f", 'f', of_float<std::fabs>},
      {"^ power pow", "ff", 'f',
       [](A a) { return checked_float(std::pow(a[0].to_double(), a[1].to_double()), a); }},
      {"sign", "f", 'f',
       [](A a) -> Datum { return a[0].to_double() > 0   ? 1.0
                                 : a[0].to_double() < 0 ? -1.0
                                                        : 0.0; }},
      {"round", "f", 'f', of_float<std::rint>},
      {"trunc", "f", 'f', of_float<std::trunc>},
      {"floor", "f", 'f', of_float<std::floor>},
      {"ceil ceiling", "f", 'f', of_float<std::ceil>},
      {"sqrt", "f", 'f', of_float<std::sqrt>},
      {"exp", "f", 'f', of_float<std::exp>},
      {"ln", "f", 'f', of_float<std::log>},
      {"log log10", "f", 'f', of_float<std::log10>},
      {"sin", "f", 'f', of_float<std::sin>},
      {"cos", "f", 'f', of_float<std::cos>},
      {"tan", "f", 'f', of_float<std::tan>},
      {"asin", "f", 'f', of_float<std::asin>},
      {"acos", "f", 'f', of_float<std::acos>},
      {"atan", "f", 'f', of_float<std::atan>},
      {"atan2", "ff", 'f',
       [](A a) -> Datum { return std::atan2(a[0].to_double(), a[1].to_double()); }},
      {"degrees", "f", 'f', [](A a) { return checked_float(a[0].to_double() / one_degree, a); }},
      {"radians", "f", 'f', [](A a) -> Datum { return a[0].to_double() * one_degree; }},
      {"pi", "", 'f', [](A /*none*/) -> Datum { return std::numbers::pi; }},
  };
}

}  // namespace triplemill::gen::vig::sql

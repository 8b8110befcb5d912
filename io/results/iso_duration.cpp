#include "io/results/iso_duration.hpp"

#include <cmath>

#include "io/base/strings.hpp"

namespace triplemill::io {
namespace {

// Takes a part such as "1.5S" off the text. Returns its number times 1000, or 0 if it is not there.
double take_part(std::string_view& text, char unit) {
  const auto end = text.find_first_not_of("0123456789.,");
  if (end == std::string_view::npos || text[end] != unit) return 0;
  // An exponent scales without rounding twice, so that PT1.001S is exactly 1001 ms.
  const auto number = parse_number(replace_all(text.substr(0, end), ",", ".") + "e3");
  if (number) text.remove_prefix(end + 1);
  return number.value_or(0);
}

}  // namespace

std::optional<double> parse_iso_duration_ms(std::string_view text) {
  if (text.size() < 3 || (text[0] != 'P' && text[0] != 'p')) return std::nullopt;
  const std::string upper = upper_case(text.substr(1));
  std::string_view rest = upper;
  double ms = 86400 * take_part(rest, 'D');
  if (rest.size() > 1 && rest[0] == 'T') {
    rest.remove_prefix(1);
    ms += 3600 * take_part(rest, 'H');
    ms += 60 * take_part(rest, 'M');
    ms += take_part(rest, 'S');
  }
  if (!rest.empty() || !std::isfinite(ms)) return std::nullopt;
  return ms;
}

}  // namespace triplemill::io

#include "io/base/sizes.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/base/strings.hpp"

namespace triplemill::io {

std::optional<double> parse_size(std::string_view text) {
  const auto power =
      text.empty() ? text.npos : std::string_view("kKmMgGtT").find(text[text.size() - 1]);
  if (power == text.npos) return parse_number(text);
  // As an exponent, since 1.001 * 1000 is not 1001.
  return parse_number(
      fmt::format("{}e{}", trim(text.substr(0, text.size() - 1)), 3 + power / 2 * 3));
}

std::optional<std::int64_t> parse_whole_size(std::string_view text) {
  if (const auto plain = parse_integer(text)) return plain;
  constexpr double largest_exact = 0x1p53;
  const auto size = parse_size(text);
  if (!size || *size != std::floor(*size) || std::abs(*size) > largest_exact) return std::nullopt;
  return static_cast<std::int64_t>(*size);
}

std::optional<double> parse_memory_size(std::string_view text) {
  std::string number = lower_case(trim(text));
  const bool is_decimal = number.ends_with('b') && !number.ends_with("ib");
  if (number.ends_with('b')) number.resize(number.size() - (is_decimal ? 1 : 2));
  const std::size_t power = number.empty() ? 0 : std::string_view("kmgt").find(number.back()) + 1;
  if (power > 0) number.pop_back();
  const std::optional<double> count = parse_number(trim(number));
  if (!count) return std::nullopt;
  return *count * std::pow(is_decimal ? 1000 : 1024, power);
}

}  // namespace triplemill::io

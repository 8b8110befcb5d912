#include "gen/vig/scale/copies.hpp"

#include <fmt/format.h>

#include <array>
#include <chrono>

#include "gen/core/random.hpp"
#include "gen/vig/values/decimal.hpp"
#include "io/base/checksum.hpp"

namespace triplemill::gen::vig {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

void append_digits(std::string& out, std::uint64_t number, std::size_t width,
                   std::string_view alphabet) {
  out.resize(out.size() + width);
  for (std::size_t at = 1; at <= width; ++at, number /= alphabet.size()) {
    out[out.size() - at] = alphabet[number % alphabet.size()];
  }
}

// With a constant base the compiler needs no division.
void append_decimal(std::string& out, std::uint64_t number, std::size_t width) {
  std::array<char, 20> digits{};
  for (std::size_t at = width; at-- > 0; number /= 10) digits[at] = decimal_digits[number % 10];
  out.append(digits.data(), width);
}

}  // namespace

void append_scaled(std::string& out, std::int64_t number, int digits) {
  if (digits == 0) {
    out += std::to_string(number);
    return;
  }
  std::int64_t unit = 1;
  for (int digit = 0; digit < digits; ++digit) unit *= 10;
  if (number < 0) out += '-';
  out.append(std::to_string(std::abs(number) / unit)).push_back('.');
  append_decimal(out, std::abs(number) % unit, digits);
  while (out.back() == '0') out.pop_back();
  if (out.back() == '.') out.pop_back();
}

void append_day(std::string& out, std::int64_t day) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  append_decimal(out, static_cast<int>(date.year()), 4);
  append_decimal(out += '-', static_cast<unsigned>(date.month()), 2);
  append_decimal(out += '-', static_cast<unsigned>(date.day()), 2);
}

void append_second(std::string& out, std::int64_t second_of_day) {
  append_decimal(out, second_of_day / 3600, 2);
  append_decimal(out += ':', second_of_day / 60 % 60, 2);
  append_decimal(out += ':', second_of_day % 60, 2);
}

void append_uuid(std::string& out, std::uint64_t high, std::uint64_t low) {
  out += fmt::format("{:08x}-{:04x}-4{:03x}-{:04x}-{:012x}", high >> 32, high >> 16 & 0xFFFF,
                     high & 0xFFF, 0x8000 | low >> 50, low & 0xFFFF'FFFF'FFFF);
}

std::string digits_of(std::string_view number, int behind_point) {
  std::string digits = decimal::round(number, behind_point, decimal::Rounding::toward_zero);
  std::erase_if(digits, [](char sign) { return sign < '0'; });
  return digits.insert(0, wide_tail - std::min(wide_tail, digits.size()), '0');
}

void Copies::append_turn(std::string& out, Index entry, std::string_view value, std::uint64_t turn,
                         std::uint64_t block) const {
  const auto& [way, phase, slots] = entries[entry];
  const auto count = static_cast<std::uint64_t>(slots.count);
  if (block == 0 || way == Way::kept || turn == count) {
    out += value;
    return;
  }
  const auto place_on = [&, &slots = slots](const NumberLine& line) {
    return line.place_of(slots, static_cast<std::int64_t>(turn));
  };
  switch (way) {
    case Way::number:
      return append_scaled(out, place_on(numbers), digits);
    case Way::wide: {
      std::string number = digits_of(value, digits);
      number.resize(number.size() - wide_tail);
      append_decimal(number, place_on(numbers), wide_tail);
      const auto copy =
          decimal::parse(fmt::format("{}{}e-{}", value[0] == '-' ? "-" : "", number, digits));
      out += decimal::shortest(copy.value());
      return;
    }
    case Way::day:
      append_day(out, first_day + place_on(numbers));
      out += value.substr(10);
      return;
    case Way::second:
      append_day(out, first_day + place_on(numbers) / seconds_per_day);
      append_second(out += value[10], place_on(numbers) % seconds_per_day);
      out += value.substr(19);
      return;
    case Way::tagged:
      out.append(value).push_back('~');
      return append_digits(out, block + salt, tag_width, "0123456789abcdefghijklmnopqrstuvwxyz");
    case Way::coded:
      out += value.substr(0, offset_of_letter(value, most_letters - code_width));
      return append_digits(out, place_on(codes), code_width, alphabet);
    case Way::geometry: {
      const double share = 0.01 * static_cast<double>(turn + 1) / static_cast<double>(blocks);
      const std::size_t start = out.size();
      append_shrunk(out, value, box, share);
      if (most_letters > 0 && out.size() - start > most_letters)
        out.replace(start, out.npos, value);
      return;
    }
    case Way::uuid: {
      Random random(salt, block, io::hash(value));
      const std::uint64_t high = random.bits();
      return append_uuid(out, high, random.bits());
    }
    default:
      append_digits(out += value, Random(salt, block).bits(), 16, "0123456789abcdef");
  }
}

}  // namespace triplemill::gen::vig

#include "gen/vig/scale/copies.hpp"

#include <fmt/core.h>

#include <chrono>

#include "gen/core/random.hpp"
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

std::string_view first_letters(std::string_view text, std::size_t count) {
  std::size_t end = 0;
  while (end < text.size() && ((text[end] & 0xC0) == 0x80 || count-- > 0)) ++end;
  return text.substr(0, end);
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
  append_digits(out, std::abs(number) % unit, digits, decimal_digits);
  while (out.back() == '0') out.pop_back();
  if (out.back() == '.') out.pop_back();
}

void append_day(std::string& out, std::int64_t day) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  append_digits(out, static_cast<int>(date.year()), 4, decimal_digits);
  append_digits(out += '-', static_cast<unsigned>(date.month()), 2, decimal_digits);
  append_digits(out += '-', static_cast<unsigned>(date.day()), 2, decimal_digits);
}

void append_second(std::string& out, std::int64_t second_of_day) {
  append_digits(out, second_of_day / 3600, 2, decimal_digits);
  append_digits(out += ':', second_of_day / 60 % 60, 2, decimal_digits);
  append_digits(out += ':', second_of_day % 60, 2, decimal_digits);
}

void append_uuid(std::string& out, std::uint64_t high, std::uint64_t low) {
  out += fmt::format("{:08x}-{:04x}-4{:03x}-{:04x}-{:012x}", high >> 32, high >> 16 & 0xFFFF,
                     high & 0xFFF, 0x8000 | low >> 50, low & 0xFFFF'FFFF'FFFF);
}

void Copies::append(std::string& out, Index entry, std::string_view value,
                    std::uint64_t block) const {
  const auto& [way, slots] = entries[entry];
  // With too few slots, the blocks take turns at them and at the value itself.
  const auto count = static_cast<std::uint64_t>(slots.count);
  const std::uint64_t turns = std::min(count + 1, std::max<std::uint64_t>(blocks - 1, 1));
  const std::uint64_t turn = (block + salt + entry) % turns;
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
      out += first_letters(value, most_letters - code_width);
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

#include "io/text/display.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>

namespace triplemill::io {
namespace {

std::string in_thousands(double value, std::initializer_list<std::string_view> units) {
  if (std::isnan(value)) return "-";
  const auto* unit = units.begin();
  if (value < 1000) return fmt::format("{:.0f}{}", value, *unit);
  for (; value >= 999.5 && unit + 1 != units.end(); ++unit) value /= 1000;
  return rounded(value) + std::string(*unit);
}

std::size_t width_of(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string rounded(double value) {
  if (std::isnan(value)) return "-";
  const double size = std::abs(value);
  if (size == 0 || size < 1e-3 || size >= 1e15) return fmt::format("{:.3g}", value);
  // What rounds up to a power of ten has that one's decimals.
  return fmt::format("{:.{}f}", value,
                     std::max(0, 2 - static_cast<int>(std::floor(std::log10(size * (1 + 5e-4))))));
}

std::string grouped(std::uint64_t count) {
  return count < 1000 ? std::to_string(count)
                      : fmt::format("{},{:03}", grouped(count / 1000), count % 1000);
}

std::string large_count(double count) {
  return in_thousands(count, {"", " thousand", " million", " billion", " trillion"});
}

std::string byte_size(double bytes) {
  return in_thousands(bytes, {" B", " kB", " MB", " GB", " TB", " PB"});
}

std::string duration(double ms) {
  if (!std::isfinite(ms)) return "-";
  if (ms < 999.5) return rounded(ms) + " ms";
  if (ms < 60'000) return rounded(ms / 1000) + " s";
  const auto seconds = std::llround(ms / 1000);
  if (seconds < 3600) return fmt::format("{} min {} s", seconds / 60, seconds % 60);
  return fmt::format("{} h {} min", seconds / 3600, seconds / 60 % 60);
}

std::string percent(double fraction) {
  if (std::isnan(fraction)) return "-";
  if (fraction > 0.99 && fraction < 1) return ">99 %";
  if (fraction > 0 && fraction < 0.01) return "<1 %";
  return fmt::format("{:.0f} %", 100 * fraction);
}

TextTable::TextTable(const Strings& headings, std::string alignment)
    : alignment_(std::move(alignment)) {
  add(headings);
}

void TextTable::add(const Strings& cells) {
  Strings& row = rows_.emplace_back();
  for (const std::string& cell : cells) row.push_back(excerpt(cell));
}

std::string TextTable::text() const {
  std::vector<std::size_t> widths(alignment_.size());
  for (const Strings& row : rows_) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string out;
  for (const Strings& row : rows_) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - width_of(row[i]), ' ');
      line.append(alignment_[i] == 'r' ? padding + row[i] : row[i] + padding).append("  ");
    }
    out.append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
  }
  return out;
}

}  // namespace triplemill::io

// Numbers and tables as people read them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/base/strings.hpp"

namespace triplemill::io {

// Each of these shows NaN as "-".
/// Three significant digits, or all that a large number has before the point.
std::string rounded(double value);
/// "1,316,322"
std::string grouped(std::uint64_t count);
/// "13.8 million"
std::string large_count(double count);
/// "5.31 MB"
std::string byte_size(double bytes);
/// "340 ms", "12.5 s", "3 min 20 s"
std::string duration(double ms);
/// Never rounds to 100 % what is less.
std::string percent(double fraction);

class TextTable {
 public:
  /// `alignment` has an l or an r for each heading.
  TextTable(const Strings& headings, std::string alignment);

  void add(const Strings& cells);
  [[nodiscard]] std::string text() const;

 private:
  std::vector<Strings> rows_;
  std::string alignment_;
};

}  // namespace triplemill::io

// The table of named probability distributions.
#pragma once

#include <limits>
#include <span>
#include <string_view>
#include <vector>

namespace triplemill::gen::mosto {

struct Argument {
  std::string_view name;
  double fallback;
  /// It has to be above this.
  double above = 0;
};

using Arguments = std::span<const double>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct Family {
  enum class Support { real_line, positive, unit_interval, from_one, counts, ranks };

  std::string_view name;
  /// `counts` are 0, 1, 2, ... and `ranks` are 1, 2, 3, ...
  Support support;
  std::vector<Argument> arguments;
  /// The mass up to `x`, which is inside the support. It need not come to 1 where that is discrete.
  double (*cumulative)(Arguments, double x);

  [[nodiscard]] bool is_discrete() const {
    return support == Support::counts || support == Support::ranks;
  }
};

const std::vector<Family>& families();

}  // namespace triplemill::gen::mosto

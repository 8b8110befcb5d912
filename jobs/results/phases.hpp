// The phases of a query in a system that unfolds it into SQL, as the NPD paper tabulates them.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

namespace triplemill::jobs {

/// A run counts if it has the first.
inline constexpr std::array<std::string_view, 8> phase_names{
    "unfold_ms",      "rewrite_ms",    "execute_ms", "time_ms", "rewrite_unfold_weight",
    "rewritten_size", "unfolded_size", "rows"};

/// One for each of `phase_names`; NaN where it was not reported.
using PhaseValues = std::array<double, phase_names.size()>;

/// Of one run that succeeded.
struct PhaseRow {
  std::string query;
  std::uint32_t scenario = 0;
  std::uint32_t system = 0;
  PhaseValues values{};

  auto fields() { return std::tie(query, scenario, system, values); }
};

/// Arithmetic means. The weight is that of the mean times, so that a row agrees with itself.
struct PhaseMeans : PhaseRow {
  std::size_t runs = 0;

  [[nodiscard]] double of(std::string_view name) const;
};

/// By query, system and scenario, each in the order in which it first comes.
std::vector<PhaseMeans> mean_phases(const std::vector<PhaseRow>& rows);

}  // namespace triplemill::jobs

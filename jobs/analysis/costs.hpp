// What each system needed for a whole dataset: the rows "load" and "total" of a study's results.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "io/results/table.hpp"

namespace triplemill::jobs {

inline constexpr std::array<std::string_view, 6> cost_names{"load_ms",         "repository_bytes",
                                                            "total_cpu_ms",    "peak_memory_bytes",
                                                            "combined_metric", "mixes_per_hour"};

struct Costs {
  std::string scenario;
  std::string system;
  /// That of the loading.
  std::string status;
  /// One for each of `cost_names`; NaN where it was not measured.
  std::array<double, cost_names.size()> values;
};

/// Empty for results that have no such rows.
std::vector<Costs> costs_in(const io::Table& table);

}  // namespace triplemill::jobs

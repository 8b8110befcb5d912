// What each system needed for a whole dataset: the rows "load" and "total" of a study's results.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "io/results/table.hpp"

namespace triplemill::jobs {

inline constexpr std::array<std::string_view, 12> cost_names{
    "load_ms",         "repository_bytes", "total_cpu_ms",    "peak_memory_bytes",
    "combined_metric", "mixes_per_hour",   "queries_per_s",   "latency_p50_ms",
    "latency_p95_ms",  "latency_p99_ms",   "failed_requests", "wrong_requests"};
/// The results of every study of queries have this many of them. The others are for mixes alone.
inline constexpr std::size_t common_costs = 6;

/// One for each of `cost_names`; NaN where it was not measured.
using CostValues = std::array<double, cost_names.size()>;

/// One row of either kind.
struct CostRow {
  std::uint32_t scenario = 0;
  std::uint32_t system = 0;
  /// Empty unless it is the row of a load.
  std::string load_status;
  bool is_disturbed = false;
  CostValues values{};

  auto fields() { return std::tie(scenario, system, load_status, is_disturbed, values); }
};

struct Costs {
  std::string scenario;
  std::string system;
  /// That of the loading. It is "ok" only if every instance loaded.
  std::string status;
  /// The means over the instances.
  CostValues values;
  std::size_t loads = 0;
  std::size_t disturbed_loads = 0;
};

/// The rows hold positions among these names.
std::vector<Costs> mean_costs(const std::vector<CostRow>& rows, const io::Strings& scenarios,
                              const io::Strings& systems);

}  // namespace triplemill::jobs

// The numeric columns that triplemill writes, in their order, and what may be assumed of them.
#pragma once

#include <array>
#include <string_view>

namespace triplemill::jobs {

struct Measure {
  /// The kinds of study that have it.
  enum class Scope { all, queries, exchange };
  enum class Nature {
    /// Wall time, which other work on the machine disturbs. Lower is better, as for a `cost`.
    context_sensitive,
    cost,
    /// Higher is better.
    merit,
    /// A merit that already pays for failures and wrong answers.
    merit_all_told,
  };

  std::string_view name;
  std::string_view unit;
  Nature nature = Nature::cost;
  Scope scope = Scope::all;

  [[nodiscard]] constexpr bool higher_is_better() const { return nature >= Nature::merit; }
  [[nodiscard]] constexpr bool is_in(bool is_exchange) const {
    return scope == Scope::all || (scope == Scope::exchange) == is_exchange;
  }
};

inline constexpr std::string_view default_metric = "time_ms";

inline constexpr auto measures = [] {
  using enum Measure::Nature;
  using enum Measure::Scope;
  return std::to_array<Measure>({
      {"time_ms", "ms", context_sensitive},
      {"first_byte_ms", "ms", context_sensitive, queries},
      {"traverse_ms", "ms", context_sensitive, queries},
      {"cpu_ms", "ms"},
      {"completeness", "fraction", merit},
      {"soundness", "fraction", merit},
      {"f_measure", "fraction", merit_all_told},
      {"performance", "fraction", merit, queries},
      {"rows", "rows"},
      {"distinct_rows", "rows"},
      {"correct_rows", "rows", merit},
      {"expected_rows", "rows"},
      {"reply_bytes", "bytes", cost, queries},
      {"rewrite_ms", "ms", context_sensitive, queries},
      {"unfold_ms", "ms", context_sensitive, queries},
      {"execute_ms", "ms", context_sensitive, queries},
      {"rewritten_size", "as reported", cost, queries},
      {"unfolded_size", "as reported", cost, queries},
      {"rewrite_unfold_weight", "fraction", context_sensitive, queries},
      {"load_ms", "ms", context_sensitive},
      {"load_cpu_ms", "ms"},
      {"reason_ms", "ms", context_sensitive},
      {"update_ms", "ms", context_sensitive, queries},
      {"reason_cpu_ms", "ms", cost, exchange},
      {"query_ms", "ms", context_sensitive, exchange},
      {"query_cpu_ms", "ms", cost, exchange},
      {"reason_target_ms", "ms", context_sensitive, exchange},
      {"reason_target_cpu_ms", "ms", cost, exchange},
      {"unload_ms", "ms", context_sensitive, exchange},
      {"unload_cpu_ms", "ms", cost, exchange},
      {"repository_bytes", "bytes"},
      {"total_cpu_ms", "ms", cost, queries},
      {"peak_memory_bytes", "bytes"},
      {"restarts", "count", cost, queries},
      {"mixes_per_hour", "1/h", merit, queries},
      {"combined_metric", "fraction", merit_all_told, queries},
  });
}();

}  // namespace triplemill::jobs

// The numeric columns that triplemill writes, in their order, and what analysis may assume of them.
#pragma once

#include <array>
#include <string_view>

namespace triplemill::jobs {

struct Measure {
  enum class Better {
    lower,
    higher,
    /// A higher value is better, and already pays for failures and wrong answers.
    higher_all_told,
  };

  std::string_view name;
  std::string_view unit;
  Better better = Better::lower;
};

inline constexpr std::string_view default_metric = "time_ms";

inline constexpr auto measures = std::to_array<Measure>({
    {"time_ms", "ms"},
    {"first_byte_ms", "ms"},
    {"cpu_ms", "ms"},
    {"completeness", "fraction", Measure::Better::higher},
    {"soundness", "fraction", Measure::Better::higher},
    {"f_measure", "fraction", Measure::Better::higher_all_told},
    {"performance", "fraction", Measure::Better::higher},
    {"rows", "rows"},
    {"distinct_rows", "rows"},
    {"correct_rows", "rows", Measure::Better::higher},
    {"expected_rows", "rows"},
    {"reply_bytes", "bytes"},
    {"load_ms", "ms"},
    {"reason_ms", "ms"},
    {"load_cpu_ms", "ms"},
    {"repository_bytes", "bytes"},
    {"total_cpu_ms", "ms"},
    {"peak_memory_bytes", "bytes"},
    {"restarts", "count"},
    {"combined_metric", "fraction", Measure::Better::higher_all_told},
});

}  // namespace triplemill::jobs

// The table of measures: the numeric columns that a study can write, in their order.
//
// A *measure* is any of these columns. The *metric* is the one measure by which a study or an
// analysis compares the systems. To add a measure, add an entry here and set it on a row.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace triplemill::io {

/// The unit in which a report shows a column, and what its numbers are divided by for that.
struct ShownUnit {
  std::string_view name;
  double divisor = 1;
};

struct Measure {
  enum class Nature {
    /// Wall time, which other work on the machine disturbs. Lower is better, as for a `cost`.
    context_sensitive,
    cost,
    /// Higher is better.
    merit,
    /// A merit that already pays for failures and wrong answers.
    merit_all_told,
  };
  /// The workloads whose results have the column even if no row has a value in it.
  enum class Scope { all, queries, mixes, exchange, none };

  /// The column's name.
  std::string_view name;
  /// What a report calls it.
  std::string_view label;
  /// As stored.
  std::string_view unit;
  Nature nature = Nature::cost;
  Scope scope = Scope::all;
  /// Milliseconds and bytes are shown as they are stored, unless an entry names another unit.
  ShownUnit shown = {};

  [[nodiscard]] constexpr bool higher_is_better() const { return nature >= Nature::merit; }
};

inline constexpr std::string_view default_metric = "time_ms";

inline constexpr auto measures = [] {
  using enum Measure::Nature;
  using enum Measure::Scope;
  constexpr ShownUnit seconds{"s", 1e3};
  constexpr ShownUnit megabytes{"MB", 1e6};
  auto table = std::to_array<Measure>({
      {"time_ms", "time", "ms", context_sensitive},
      {"first_byte_ms", "time to the first byte", "ms", context_sensitive, queries},
      {"traverse_ms", "traverse", "ms", context_sensitive, queries},
      {"cpu_ms", "CPU time", "ms"},
      {"disk_read_bytes", "data read from disk", "bytes", cost, queries, megabytes},
      {"completeness", "completeness", "fraction", merit},
      {"soundness", "soundness", "fraction", merit},
      {"f_measure", "F measure", "fraction", merit_all_told},
      {"performance", "performance", "fraction", merit, queries},
      {"rows", "rows", "rows"},
      {"distinct_rows", "distinct rows", "rows"},
      {"correct_rows", "correct rows", "rows", merit},
      {"expected_rows", "expected rows", "rows"},
      {"missed_stated_rows", "missed stated rows", "rows"},
      {"missed_inferred_rows", "missed rows that need reasoning", "rows"},
      {"wrong_rows", "wrong rows", "rows"},
      {"unjudged_rows", "rows that could not be judged", "rows"},
      {"reply_bytes", "reply", "bytes", cost, queries},
      {"rewrite_ms", "rewrite", "ms", context_sensitive, queries},
      {"unfold_ms", "unfold", "ms", context_sensitive, queries},
      {"execute_ms", "execute", "ms", context_sensitive, queries},
      {"rewritten_size", "rewritten size", "as reported", cost, queries},
      {"unfolded_size", "unfolded size", "as reported", cost, queries},
      {"rewrite_unfold_weight", "rewrite unfold weight", "fraction", context_sensitive, queries},
      {"load_ms", "load time", "ms", context_sensitive, all, seconds},
      {"load_cpu_ms", "load CPU", "ms"},
      {"reason_ms", "reason", "ms", context_sensitive},
      {"update_ms", "update time", "ms", context_sensitive, queries, seconds},
      {"reason_cpu_ms", "reason CPU", "ms", cost, exchange},
      {"query_ms", "query", "ms", context_sensitive, exchange},
      {"query_cpu_ms", "query CPU", "ms", cost, exchange},
      {"reason_target_ms", "reason target", "ms", context_sensitive, exchange},
      {"reason_target_cpu_ms", "reason target CPU", "ms", cost, exchange},
      {"unload_ms", "unload", "ms", context_sensitive, exchange},
      {"unload_cpu_ms", "unload CPU", "ms", cost, exchange},
      {"repository_bytes", "repository size", "bytes", cost, all, megabytes},
      {"net_repository_bytes", "repository size beyond an empty one", "bytes", cost, queries,
       megabytes},
      {"total_cpu_ms", "total CPU time", "ms", cost, queries, seconds},
      {"peak_memory_bytes", "peak memory", "bytes", cost, all, megabytes},
      {"restarts", "restarts", "count", cost, queries},
      {"loads", "loads", "count", cost, queries},
      {"start_stop_ms", "time to start and stop", "ms", context_sensitive, queries, seconds},
      {"mixes_per_hour", "mixes per hour", "1/h", merit, queries},
      {"queries_per_s", "queries a second", "1/s", merit, mixes},
      {"latency_p50_ms", "median latency", "ms", context_sensitive, mixes},
      {"latency_p95_ms", "95th percentile of latency", "ms", context_sensitive, mixes},
      {"latency_p99_ms", "99th percentile of latency", "ms", context_sensitive, mixes},
      {"requests", "requests", "count", merit, mixes},
      {"distinct_requests", "distinct requests", "count", merit, mixes},
      {"failed_requests", "failed requests", "count", cost, mixes},
      {"wrong_requests", "requests with a wrong reply", "count", cost, mixes},
      {"client_cpu_share", "CPU share of the client", "fraction", cost, none},
      {"combined_metric", "combined metric", "fraction", merit_all_told, queries},
      {"other_cpu_share", "CPU share of other processes", "fraction"},
      {"steal_share", "share of steal time", "fraction"},
      {"swapped_bytes", "swapped memory", "bytes", cost, all, megabytes},
      {"disturbed", "disturbed", "0 or 1"},
  });
  // Clang 16, which builds the fuzz targets, cannot evaluate this as the member's initializer.
  for (Measure& measure : table) {
    if (measure.shown.name.empty() && (measure.unit == "ms" || measure.unit == "bytes")) {
      measure.shown.name = measure.unit;
    }
  }
  return table;
}();

/// True for a measure that loading decides or is part of. Instances that share a load say no more
/// about it than one of them does.
constexpr bool depends_on_load(std::string_view measure) {
  return measure.starts_with("load_") || measure.ends_with("repository_bytes") ||
         measure == "reason_ms" || measure == "total_cpu_ms" || measure == "peak_memory_bytes";
}

/// Ignores letter case. Null for a column that is not in the table, as other tools write them.
const Measure* find_measure(std::string_view name);

/// Names an entry of the table. A name that the table lacks does not compile.
class MeasureId {
 public:
  consteval MeasureId(const char* name) {
    // For an unknown name this runs past the table's end, which is an error at compile time.
    while (measures.at(index_).name != name) ++index_;
  }
  explicit MeasureId(const Measure& entry) : index_(&entry - measures.data()) {}
  /// For a name that is known only at run time. Fails if the table lacks it.
  static MeasureId named(std::string_view name);

  [[nodiscard]] std::string_view name() const { return measures.at(index_).name; }
  auto operator<=>(const MeasureId&) const = default;

 private:
  std::size_t index_ = 0;
};

/// How a report shows a column, whether or not it is in the table.
struct ColumnLabel {
  /// For example "peak memory".
  std::string name;
  /// For example "MB". It may be empty.
  std::string unit;
  double divisor = 1;

  /// For example "peak memory (MB)".
  [[nodiscard]] std::string title() const;
};

ColumnLabel label_of(const std::string& column);

}  // namespace triplemill::io

// What the sections on a comparison of systems draw on, and the words they share.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "exec/workload/workload.hpp"
#include "io/results/measures.hpp"
#include "io/results/row_kind.hpp"
#include "jobs/analysis/conclusions.hpp"
#include "jobs/report/document.hpp"

namespace triplemill::jobs {

struct Subject {
  Subject(const io::Table& results, const Analysis& their_analysis);

  /// Null unless the results have such a column with at least one number.
  [[nodiscard]] const io::Column* numbers(std::string_view name) const;
  /// As many of the first groups as a figure holds.
  [[nodiscard]] std::span<const GroupComparison> drawn_groups() const;
  /// Ends the caption of a figure of `drawn_groups`.
  [[nodiscard]] std::string note_on_drawn_groups() const;
  /// "14 queries"
  [[nodiscard]] std::string counted_groups(std::size_t count) const;
  /// "95 %"
  [[nodiscard]] std::string confidence() const;

  const io::Table& table;
  const Analysis& analysis;
  /// One for each row of the table.
  std::vector<io::RowKind> row_kinds;
  /// Null for the results of other tools.
  const exec::WorkloadType* workload;
  io::ColumnLabel metric;
  /// What decides the ranking: the metric, or the answers before it.
  std::string criterion;
  /// Best first.
  io::Strings systems;
  /// "query", "pattern" or "group", and its plural.
  std::string group_noun = "group";
  std::string groups_noun = "groups";
};

std::string capitalized(std::string text);

}  // namespace triplemill::jobs

// Turns rows of results into the little that an analysis needs of them.
//
// Names become numbers, and rows that follow each other and differ only in their value are kept
// once. So a rank can scan its part of a large file and send rank 0 about ten bytes a row.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "io/results/row_kind.hpp"
#include "jobs/results/costs.hpp"
#include "jobs/results/phases.hpp"
#include "jobs/results/results_file.hpp"

namespace triplemill::jobs {

/// Numbers names in the order in which they first come.
class Numbering {
 public:
  std::uint32_t number_of(const std::string& name) {
    const auto next = static_cast<std::uint32_t>(numbers_.size());
    return numbers_.try_emplace(name, next).first->second;
  }

 private:
  std::unordered_map<std::string, std::uint32_t> numbers_;
};

/// A way in which a reply can be wrong, and the column that counts such rows.
struct FlawKind {
  std::string_view column;
  std::string_view phrase;
};
inline constexpr std::array<FlawKind, 3> flaw_kinds{{
    {"missed_inferred_rows", "misses answers that need reasoning"},
    {"missed_stated_rows", "misses stated answers"},
    {"wrong_rows", "gives wrong rows"},
}};
/// A bit for each of `flaw_kinds`.
using Flaws = std::uint8_t;
inline constexpr Flaws lacks_reasoning = 1;

/// Why some replies of a group were not checked in full. These are bits.
enum Doubt : std::uint8_t {
  by_witness = 1,
  by_two_bounds = 2,
  by_lower_bound = 4,
  not_scored = 8,
};

/// Runs of one instance in one group that follow each other and differ at most in their value.
struct Runs {
  std::uint32_t system = 0;
  std::uint32_t scenario = 0;
  std::uint32_t instance = 0;
  /// Which of the scan's combinations of parameters they have.
  std::uint32_t parameters = 0;
  /// The first of their rows.
  std::uint32_t row = 0;
  std::uint32_t count = 1;
  bool is_ok = false;
  bool has_value = false;
  bool is_disturbed = false;
  /// True if they were checked only against a witness.
  bool is_witnessed = false;
  Flaws flaws = 0;
  /// For runs that failed: their time limit in the metric's unit, if it is known.
  double limit = io::missing;
  double completeness = io::missing;
  double soundness = io::missing;

  /// It is 1 where answers were not scored.
  [[nodiscard]] double f_measure() const;
};

struct GroupRuns {
  std::string name;
  io::RowKind kind = io::RowKind::run;
  /// The bits of Doubt.
  unsigned doubts = 0;
  std::vector<Runs> runs;
  /// The metric of each run that has a value, in the same order.
  std::vector<double> values;

  auto fields() { return std::tie(name, kind, doubts, runs, values); }
};

struct SystemFacts {
  std::string name;
  /// True if each of its queries loads the data anew.
  bool includes_loading = false;
  /// True if someone else runs it, so that all its instances are one server.
  bool is_external = false;
  /// True if it keeps results, and was asked the same query again.
  bool may_be_cached = false;
  bool has_metric = false;

  auto fields() { return std::tie(name, includes_loading, is_external, may_be_cached, has_metric); }
};

struct ScenarioFacts {
  std::string name;
  /// The size of its dataset, if it is known.
  double lines = io::missing;

  auto fields() { return std::tie(name, lines); }
};

struct Scan {
  std::vector<SystemFacts> systems;
  std::vector<ScenarioFacts> scenarios;
  io::Strings instances;
  std::vector<GroupRuns> groups;
  /// The combinations of parameters, one after another. A word is stood for by its hash.
  std::vector<double> parameters;
  std::vector<CostRow> costs;
  std::vector<PhaseRow> phases;
  /// The least and the most cores that a system had.
  std::array<double, 2> cores{io::missing, io::missing};
  std::string first_status;
  bool has_completeness = false;

  auto fields() {
    return std::tie(systems, scenarios, instances, groups, parameters, costs, phases, cores,
                    first_status, has_completeness);
  }
};

/// The names of those of the table's columns that a scan reads.
io::Strings scanned_columns(const io::Table& table, const Selection& selection);

/// Refuses what cannot be analysed. `file` is named in messages.
Scan scan_rows(const io::Table& table, const Selection& selection, const io::Path& file);

}  // namespace triplemill::jobs

#include "jobs/results/collect.hpp"

#include <cmath>
#include <map>
#include <set>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/results/measures.hpp"
#include "io/results/table_hdf5.hpp"
#include "jobs/results/packing.hpp"

namespace triplemill::jobs {
namespace {

// A rank holds this many rows at a time, with their names as text.
constexpr std::size_t rows_per_scan = 1 << 16;

struct ScanOrder {
  std::string file;
  /// The file as the user named it.
  std::string shown_as;
  io::Strings columns;
  std::size_t begin = 0;
  std::size_t all_rows = 0;

  auto fields() { return std::tie(file, shown_as, columns, begin, all_rows); }
};

Worker make_scan_worker(const io::Json& setup, int rank) {
  return [selection = unpacked<Selection>(setup), rank](const io::Json& task) {
    const auto order = unpacked<ScanOrder>(task);
    if (!exists(io::Path(order.file)))
      io::fail("rank {} cannot see {}; put it where all nodes can read it", rank, order.file);
    std::size_t rows = 0;
    const io::Table table =
        io::read_hdf5(order.file, {order.columns, order.begin, order.begin + rows_per_scan}, rows);
    if (rows != order.all_rows)
      io::fail("{} changed while it was read; run the command again", order.file);
    return packed(scan_rows(table, selection, order.shown_as));
  };
}

const TaskType scan_worker("scan results", make_scan_worker);

void warn_of_twins(std::string_view what, const io::Strings& names) {
  std::map<std::string, std::string> seen;
  for (const std::string& name : names) {
    const auto twin = seen.try_emplace(io::lower_case(name), name).first;
    if (twin->second != name)
      io::warn("'{}' and '{}' are taken for two {}", twin->second, name, what);
  }
}

// Any store finds a witness, so that says nothing of how complete it is. Nor may it win against a
// system that was held to all the answers on the same dataset, as after resuming older results.
void discount_witnesses(GroupRuns& group) {
  if ((group.doubts & by_witness) == 0) return;
  std::set<std::uint32_t> scenarios;
  for (const Runs& runs : group.runs) {
    if (runs.is_witnessed) scenarios.insert(runs.scenario);
  }
  for (Runs& runs : group.runs) {
    if (!scenarios.contains(runs.scenario)) continue;
    const bool has_stated =
        runs.is_witnessed ? runs.completeness == 1 : (runs.flaws & ~lacks_reasoning) == 0;
    if (!has_stated) continue;
    runs.completeness = io::missing;
    runs.flaws = 0;
  }
}

class Collector {
 public:
  Collector(Scheduler& scheduler, const ResultsSet& results, const Selection& selection)
      : scheduler_(scheduler), results_(results), selection_(selection) {}

  CollectedRuns collect() {
    for (const ResultsPart& study : results_.studies) {
      counts_ = false;
      if (study.unread.empty()) {
        merge(scan_rows(study.table, selection_, study.path), study);
      } else {
        scan_on_all_ranks(study);
      }
      // The systems of a file that lacks the metric would drop out unnoticed.
      if (!counts_ && results_.studies.size() > 1) {
        io::refuse("{} has no value of {}; choose a --metric that all results have",
                   study.path.string(), selection_.metric);
      }
      rows_before_ += study.rows;
    }
    for (std::size_t i = 0; i < all_.systems.size(); ++i)
      all_.systems[i].name = names_.name_of(all_.systems[i].name, labels_[i]);
    refuse_if_no_status_is_known();
    warn_of_twins("systems", io::names_of(all_.systems));
    warn_of_twins("groups", io::names_of(all_.groups));
    for (GroupRuns& group : all_.groups) discount_witnesses(group);
    keep_compared_groups();
    leave_out_runs_without_value();
    return {std::move(all_), std::move(names_)};
  }

 private:
  // Scans are merged in the order of their rows, so that nothing depends on who was quicker.
  void scan_on_all_ranks(const ResultsPart& study) {
    ScanOrder order{absolute(study.unread), study.path, scanned_columns(study.table, selection_), 0,
                    study.rows};
    std::map<std::uint64_t, Scan> early;
    std::uint64_t next = 0;
    scheduler_.for_each(
        scan_worker, packed(selection_), (study.rows + rows_per_scan - 1) / rows_per_scan,
        [&](std::uint64_t index) {
          order.begin = index * rows_per_scan;
          return packed(order);
        },
        [&](std::uint64_t index, const io::Json& result) {
          early.emplace(index, unpacked<Scan>(result));
          for (; early.contains(next); ++next)
            merge(std::move(early.extract(next).mapped()), study);
        });
  }

  std::vector<std::uint32_t> merge_systems(const Scan& part, const std::string& label) {
    std::vector<std::uint32_t> numbers;
    for (const SystemFacts& system : part.systems) {
      numbers.push_back(systems_.number_of(label + '\0' + system.name));
      if (numbers.back() == all_.systems.size()) {
        all_.systems.push_back(system);
        labels_.push_back(label);
        names_.add(system.name, label);
      }
      SystemFacts& known = all_.systems[numbers.back()];
      known.includes_loading = known.includes_loading || system.includes_loading;
      known.is_external = known.is_external || system.is_external;
      known.may_be_cached = known.may_be_cached || system.may_be_cached;
      known.has_metric = known.has_metric || system.has_metric;
      counts_ = counts_ || system.has_metric;
    }
    return numbers;
  }

  void merge(Scan part, const ResultsPart& study) {
    const std::vector<std::uint32_t> systems = merge_systems(part, study.label);
    std::vector<std::uint32_t> scenarios;
    for (ScenarioFacts& scenario : part.scenarios) {
      scenarios.push_back(scenarios_.number_of(scenario.name));
      if (scenarios.back() == all_.scenarios.size()) all_.scenarios.push_back(std::move(scenario));
    }
    std::vector<std::uint32_t> instances;
    instances.reserve(part.instances.size());
    for (const std::string& name : part.instances)
      instances.push_back(instances_.number_of(fmt::format("{} {}", rows_before_, name)));
    const std::size_t combinations =
        all_.parameters.size() / std::max<std::size_t>(1, selection_.parameters.size());
    all_.parameters.insert(all_.parameters.end(), part.parameters.begin(), part.parameters.end());

    for (GroupRuns& group : part.groups) {
      for (Runs& runs : group.runs) {
        runs.system = systems[runs.system];
        runs.scenario = scenarios[runs.scenario];
        runs.instance = instances[runs.instance];
        runs.parameters += static_cast<std::uint32_t>(combinations);
        runs.row += static_cast<std::uint32_t>(rows_before_);
        counts_ = counts_ || !runs.is_ok;
        has_success_ = has_success_ || runs.is_ok;
      }
      merge_group(std::move(group));
    }
    for (CostRow& row : part.costs) {
      row.system = systems[row.system];
      row.scenario = scenarios[row.scenario];
      all_.costs.push_back(std::move(row));
    }
    for (PhaseRow& row : part.phases) {
      row.system = systems[row.system];
      row.scenario = scenarios[row.scenario];
      all_.phases.push_back(std::move(row));
    }
    all_.cores = {std::fmin(all_.cores[0], part.cores[0]), std::fmax(all_.cores[1], part.cores[1])};
    all_.has_completeness = all_.has_completeness || part.has_completeness;
    if (all_.first_status.empty()) all_.first_status = part.first_status;
  }

  void merge_group(GroupRuns group) {
    const std::size_t at = groups_.number_of(fmt::format("{} {}", name_of(group.kind), group.name));
    if (at == all_.groups.size()) {
      all_.groups.push_back(std::move(group));
      return;
    }
    GroupRuns& whole = all_.groups[at];
    whole.doubts |= group.doubts;
    whole.runs.insert(whole.runs.end(), group.runs.begin(), group.runs.end());
    whole.values.insert(whole.values.end(), group.values.begin(), group.values.end());
  }

  void refuse_if_no_status_is_known() const {
    if (has_success_ || selection_.is_all_told ||
        std::ranges::none_of(all_.systems, &SystemFacts::has_metric))
      return;
    io::refuse("{}: the status is '{}', and no row's is 'ok'; write ok for a run that succeeded",
               results_.place_of_row(0), all_.first_status);
  }

  void keep_compared_groups() {
    const auto is_summary = [](const GroupRuns& group) { return group.kind != io::RowKind::run; };
    std::set<bool> kinds_with_values;
    for (const GroupRuns& group : all_.groups) {
      if (!group.values.empty()) kinds_with_values.insert(is_summary(group));
    }
    if (kinds_with_values.empty()) {
      io::refuse(
          "{} has no value of {}: nothing succeeded, or no system has this measure; "
          "`triplemill export` shows the rows and their messages",
          results_.options.results.string(), selection_.metric);
    }
    // The rows "load" and "total" repeat the scores of the queries, and their disturbance.
    const io::Measure* known = io::find_measure(selection_.metric);
    const bool is_score =
        known != nullptr && (known->higher_is_better() || known->unit == "fraction" ||
                             known->name == "disturbed" || known->name == "swapped_bytes");
    std::erase_if(all_.groups, [&](const GroupRuns& group) {
      const bool is_repeat = is_summary(group) && kinds_with_values.contains(false);
      if (is_repeat && !group.values.empty() && !is_score) {
        io::warn(
            "the group '{}' is left out, as that name is kept for rows that sum up a scenario; "
            "rename it",
            group.name);
      }
      // A query on which every system failed has no value either, but it must not be dropped.
      const bool all_failed = std::ranges::none_of(group.runs, &Runs::is_ok) &&
                              kinds_with_values.contains(is_summary(group));
      return is_repeat || (group.values.empty() && !all_failed);
    });
  }

  void leave_out_runs_without_value() {
    struct LeftOut {
      std::uint32_t first_row = UINT32_MAX;
      std::size_t rows = 0;
    };
    std::map<std::string, LeftOut> by_system;
    for (GroupRuns& group : all_.groups) {
      std::erase_if(group.runs, [&](const Runs& runs) {
        if (runs.has_value || !runs.is_ok) return false;
        const SystemFacts& system = all_.systems[runs.system];
        // A wrong answer must not vanish with its time, unless the system has no such measure.
        if (system.has_metric && !results_.options.ignore_answers && runs.f_measure() < 1)
          return false;
        LeftOut& left_out = by_system[system.name];
        left_out = {std::min(left_out.first_row, runs.row), left_out.rows + runs.count};
        return true;
      });
    }
    for (const auto& [system, left_out] : by_system) {
      io::warn("{}: {} succeeded without a value of {}; left out: {}",
               results_.place_of_row(left_out.first_row), io::excerpt(system), selection_.metric,
               io::counted(left_out.rows, "such row"));
    }
  }

  Scheduler& scheduler_;
  const ResultsSet& results_;
  const Selection& selection_;
  Scan all_;
  Numbering systems_, scenarios_, instances_, groups_;
  /// One for each system.
  io::Strings labels_;
  SystemNames names_;
  std::size_t rows_before_ = 0;
  /// Whether the current study has a value of the metric, or a failure.
  bool counts_ = false;
  bool has_success_ = false;
};

}  // namespace

CollectedRuns collect_runs(Scheduler& scheduler, const ResultsSet& results,
                           const Selection& selection) {
  return Collector(scheduler, results, selection).collect();
}

}  // namespace triplemill::jobs

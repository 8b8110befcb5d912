#include "jobs/analysis/observations.hpp"

#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

#include "exec/check/combined_metric.hpp"
#include "io/base/log.hpp"
#include "io/results/measures.hpp"
#include "io/results/row_kind.hpp"
#include "stats/summary.hpp"

namespace triplemill::jobs {
namespace {

// With fewer scenarios than this, their averages are too few to show much.
constexpr std::size_t fewest_scenarios_to_average = 20;

// Numbers names in the order in which they first come.
class Names {
 public:
  std::size_t number_of(const std::string& name) {
    const auto [entry, is_new] = numbers_.try_emplace(name, names.size());
    if (is_new) names.push_back(name);
    return entry->second;
  }

  io::Strings names;

 private:
  std::unordered_map<std::string, std::size_t> numbers_;
};

using Rows = std::vector<std::size_t>;
using RowsByScenario = std::map<std::size_t, Rows>;

struct GroupRows {
  std::map<std::size_t, RowsByScenario> by_system;
  bool has_value = false;
  bool has_success = false;
  /// Those that succeeded, but have no value.
  Rows left_out;
  io::RowKind kind = io::RowKind::run;

  [[nodiscard]] bool is_summary() const { return kind != io::RowKind::run; }
};

class Observer {
 public:
  Observer(const io::Table& table, const Selection& selection, const AnalysisOptions& options)
      : table_(table),
        selection_(selection),
        options_(options),
        values_(selection.metric->numbers),
        kinds_(io::row_kinds(table)) {
    read_statuses();
    check_sources();
    refuse_negative_times();
    sort_rows();
  }

  std::vector<Group> groups() {
    // A query on which every system failed has no value either, but it must not be dropped.
    std::set<bool> kinds_with_values;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (rows_[i].has_value) kinds_with_values.insert(rows_[i].is_summary());
    }
    if (kinds_with_values.empty()) {
      io::refuse(
          "{} has no value of {}: nothing succeeded, or no system has this measure; "
          "`triplemill export` shows the rows and their messages",
          options_.results.string(), selection_.metric->name);
    }
    std::vector<Group> result;
    Rows left_out;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const bool all_failed =
          !rows_[i].has_success && kinds_with_values.contains(rows_[i].is_summary());
      // The rows "load" and "total" repeat the scores of the queries.
      const bool is_repeat = rows_[i].is_summary() && kinds_with_values.contains(false);
      if (is_repeat && rows_[i].has_value && !is_score()) {
        io::warn(
            "the group '{}' is left out, as that name is kept for rows that sum up a scenario; "
            "rename it",
            groups_.names[i]);
      }
      if ((!rows_[i].has_value && !all_failed) || is_repeat) continue;
      result.push_back(observe_group(i));
      left_out.insert(left_out.end(), rows_[i].left_out.begin(), rows_[i].left_out.end());
    }
    warn_of_left_out(left_out);
    return result;
  }

 private:
  void read_statuses() {
    for (const std::string& status : table_.at("status").texts)
      is_ok_.push_back(is_success(status));
    const bool has_values = !std::ranges::all_of(values_, [](double x) { return std::isnan(x); });
    if (has_values && !io::contains(is_ok_, true) && !selection_.is_all_told) {
      io::refuse("{}: the status is '{}', and no row's is 'ok'; write ok for a run that succeeded",
                 place_of(table_, options_.results, 0), table_.at("status").texts[0]);
    }
    warn_of_odd_status();
  }

  // A slip such as "ok." would turn a measurement into a failure.
  void warn_of_odd_status() const {
    static const io::Strings failures{"timeout", "crashed", "truncated", "malformed",
                                      "error",   "skipped", "failed",    "failure"};
    const io::Strings& statuses = table_.at("status").texts;
    for (std::size_t row = 0; row < table_.source_lines.size(); ++row) {
      if (is_ok_[row] || std::isnan(values_[row]) || table_.source_lines[row] == 0 ||
          io::contains(failures, io::lower_case(statuses[row])))
        continue;
      return io::warn("{}: the status '{}' counts as a failure; write ok for a run that succeeded",
                      place_of(table_, options_.results, row), io::excerpt(statuses[row], 40));
    }
  }

  [[nodiscard]] bool is_score() const {
    const io::Measure* known = io::find_measure(selection_.metric->name);
    return known != nullptr && known->higher_is_better();
  }

  // Some tools write -1 for a run without a result, which would win.
  void refuse_negative_times() const {
    const std::string name = io::lower_case(selection_.metric->name);
    if (!name.ends_with("_ms") && !name.ends_with("_s") && !name.starts_with("time")) return;
    for (std::size_t row = 0; row < table_.source_lines.size(); ++row) {
      const bool is_from_csv = table_.source_lines[row] != 0;
      if (!is_from_csv || !is_ok_[row] || std::isnan(values_[row]) || values_[row] >= 0) continue;
      io::refuse("{}: {} is negative; give a run without a result the status error",
                 place_of(table_, options_.results, row), selection_.metric->name);
    }
  }

  void warn_of_left_out(const Rows& rows) const {
    std::map<std::string, Rows> by_system;
    for (const std::size_t row : rows) by_system[table_.at("system").texts[row]].push_back(row);
    for (const auto& [system, own] : by_system) {
      io::warn("{}: {} succeeded without a value of {}; left out: {}",
               place_of(table_, options_.results, std::ranges::min(own)), io::excerpt(system),
               selection_.metric->name, io::counted(own.size(), "such row"));
    }
  }

  // The systems of a joined file that lacks the metric would drop out unnoticed.
  void check_sources() const {
    for (std::size_t i = 0; i < table_.sources.size(); ++i) {
      const std::size_t end =
          i + 1 < table_.sources.size() ? table_.sources[i + 1].first_row : table_.rows();
      bool counts = false;
      for (std::size_t row = table_.sources[i].first_row; row < end; ++row)
        counts = counts || !std::isnan(values_[row]) || !is_ok_[row];
      if (counts) continue;
      io::refuse("{} has no value of {}; choose a --metric that all results have",
                 table_.sources[i].file, selection_.metric->name);
    }
  }

  void sort_rows() {
    for (const std::string_view key : io::key_columns) {
      const io::Strings& texts = table_.at(key).texts;
      if (const auto empty = std::ranges::find(texts, ""); empty != texts.end()) {
        io::refuse("{}: the {} is empty; fill it in, or remove the row",
                   place_of(table_, options_.results, empty - texts.begin()), key);
      }
    }
    const io::Strings& group_names = table_.at("group").texts;
    const io::Strings& system_names = table_.at("system").texts;
    const io::Strings& scenario_names = table_.at("scenario").texts;
    std::unordered_map<std::string, bool> has_metric;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (!std::isnan(values_[row])) has_metric[system_names[row]] = true;
    }
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const std::size_t index = groups_.number_of(group_names[row]);
      rows_.resize(groups_.names.size());
      GroupRows& group = rows_[index];
      group.kind = kinds_[row];
      const std::size_t system = systems_.number_of(system_names[row]);
      group.has_success = group.has_success || is_ok_[row];
      const bool has_value = !std::isnan(values_[row]);
      group.has_value = group.has_value || (has_value && !has_failed(row));
      if (!has_value && is_ok_[row] && !counts_without_value(row, has_metric[system_names[row]])) {
        group.left_out.push_back(row);
        continue;
      }
      group.by_system[system][scenarios_.number_of(scenario_names[row])].push_back(row);
    }
    warn_of_twins("systems", systems_.names);
    warn_of_twins("groups", groups_.names);
  }

  // A wrong answer must not vanish with its time, unless the system has no such measure at all.
  [[nodiscard]] bool counts_without_value(std::size_t row, bool system_has_metric) const {
    return system_has_metric && !options_.ignore_answers && f_measure(row) < 1;
  }

  static void warn_of_twins(std::string_view what, const io::Strings& names) {
    std::map<std::string, std::string> seen;
    for (const std::string& name : names) {
      const auto [twin, is_new] = seen.try_emplace(io::lower_case(name), name);
      if (!is_new) io::warn("'{}' and '{}' are taken for two {}", twin->second, name, what);
    }
  }

  [[nodiscard]] bool has_failed(std::size_t row) const {
    return selection_.is_all_told ? std::isnan(values_[row]) : !is_ok_[row];
  }

  static double fraction_at(const io::Column* column, std::size_t row) {
    return column == nullptr ? io::missing : column->numbers[row];
  }

  [[nodiscard]] double f_measure(std::size_t row) const {
    const auto or_one = [](double fraction) { return std::isnan(fraction) ? 1 : fraction; };
    return exec::Scoring().f_measure(or_one(fraction_at(selection_.completeness, row)),
                                     or_one(fraction_at(selection_.soundness, row)));
  }

  [[nodiscard]] Observation observe_run(std::size_t row, std::array<std::size_t, 3> key) const {
    if (has_failed(row)) return {key, io::missing, Observation::failed};
    return {key, values_[row],
            options_.ignore_answers || selection_.is_all_told ? 1 : f_measure(row)};
  }

  [[nodiscard]] Group observe_group(std::size_t index) const {
    std::set<std::size_t> scenarios;
    bool has_repeats = false;
    for (const auto& [system, by_scenario] : rows_[index].by_system) {
      for (const auto& [scenario, rows] : by_scenario) {
        scenarios.insert(scenario);
        has_repeats = has_repeats || rows.size() > 1;
      }
    }
    const bool may_average = options_.repeats == Repeats::automatic
                                 ? scenarios.size() >= fewest_scenarios_to_average
                                 : options_.repeats == Repeats::average;
    Group group{groups_.names[index],
                {},
                scenarios.size() > 1,
                has_repeats && may_average,
                rows_[index].kind};
    for (const auto& [system, by_scenario] : rows_[index].by_system) {
      Sample& sample = group.samples.emplace_back(Sample{systems_.names[system]});
      for (const auto& [scenario, rows] : by_scenario) {
        add_scenario({index, scenario, 0}, rows, group.is_averaged, sample);
      }
      count_runs(by_scenario, sample);
    }
    return group;
  }

  // An average is as bad as its worst run, or a failure could be averaged away.
  void add_scenario(std::array<std::size_t, 3> key, const Rows& rows, bool average,
                    Sample& sample) const {
    Observation whole{key, io::missing, 1};
    std::vector<double> values;
    for (const std::size_t row : rows) {
      const Observation run = observe_run(row, key);
      ++key[2];
      if (!average) sample.observations.push_back(run);
      whole.quality = std::min(whole.quality, run.quality);
      if (!std::isnan(run.value)) values.push_back(run.value);
    }
    if (whole.quality != Observation::failed && !values.empty()) {
      whole.value = stats::mean_without_outliers(values);
      sample.points.push_back({rows[0], whole.value});
    }
    if (average) sample.observations.push_back(whole);
  }

  void count_runs(const RowsByScenario& by_scenario, Sample& sample) const {
    std::vector<double> completeness;
    std::vector<double> soundness;
    for (const auto& [scenario, rows] : by_scenario) {
      for (const std::size_t row : rows) {
        ++sample.runs;
        if (!is_ok_[row]) ++sample.failed_runs;
        if (is_ok_[row] && f_measure(row) < 1) ++sample.wrong_runs;
        const bool is_scored =
            selection_.completeness != nullptr && kinds_[row] == io::RowKind::run;
        completeness.push_back(
            is_scored && !is_ok_[row] ? 0 : fraction_at(selection_.completeness, row));
        if (is_ok_[row]) soundness.push_back(fraction_at(selection_.soundness, row));
      }
    }
    std::erase_if(completeness, [](double x) { return std::isnan(x); });
    std::erase_if(soundness, [](double x) { return std::isnan(x); });
    sample.completeness = stats::mean(completeness);
    sample.soundness = stats::mean(soundness);
  }

  const io::Table& table_;
  const Selection& selection_;
  const AnalysisOptions& options_;
  const std::vector<double>& values_;
  std::vector<io::RowKind> kinds_;
  std::vector<bool> is_ok_;
  Names groups_, systems_, scenarios_;
  std::vector<GroupRows> rows_;
};

double mean_over_groups(const std::vector<Group>& groups, const std::string& system,
                        double Sample::*member) {
  std::vector<double> values;
  for (const Group& group : groups) {
    const auto sample = std::ranges::find(group.samples, system, &Sample::system);
    if (sample != group.samples.end() && !std::isnan((*sample).*member)) {
      values.push_back((*sample).*member);
    }
  }
  return stats::mean(values);
}

}  // namespace

bool is_success(const std::string& status) {
  static const io::Strings words{"ok", "success", "succeeded", "done", "completed", "passed"};
  return io::contains(words, io::lower_case(status));
}

std::vector<double> values_of(const Sample& sample, double least_quality) {
  std::vector<double> values;
  for (const Observation& observation : sample.observations) {
    if (observation.quality >= least_quality && !std::isnan(observation.value))
      values.push_back(observation.value);
  }
  return values;
}

std::vector<Group> observe(const io::Table& table, const Selection& selection,
                           const AnalysisOptions& options) {
  return Observer(table, selection, options).groups();
}

Group all_together(const std::vector<Group>& groups) {
  Group all{"all",
            {},
            groups.size() > 1 || groups[0].has_pairs,
            std::ranges::any_of(groups, &Group::is_averaged)};
  Names systems;
  for (const Group& group : groups) {
    for (const Sample& part : group.samples) {
      const std::size_t index = systems.number_of(part.system);
      if (index == all.samples.size())
        all.samples.push_back({.system = part.system, .missing_groups = groups.size()});
      Sample& whole = all.samples[index];
      --whole.missing_groups;
      whole.observations.insert(whole.observations.end(), part.observations.begin(),
                                part.observations.end());
      whole.runs += part.runs;
      whole.failed_runs += part.failed_runs;
      whole.wrong_runs += part.wrong_runs;
    }
  }
  for (Sample& whole : all.samples) {
    whole.completeness = mean_over_groups(groups, whole.system, &Sample::completeness);
    whole.soundness = mean_over_groups(groups, whole.system, &Sample::soundness);
  }
  return all;
}

}  // namespace triplemill::jobs

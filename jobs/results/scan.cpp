#include "jobs/results/scan.hpp"

#include <cmath>
#include <span>

#include "exec/check/combined_metric.hpp"
#include "exec/workload/run_options.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/results/measures.hpp"
#include "io/text/toml.hpp"

namespace triplemill::jobs {
namespace {

bool is_same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

bool continues(const Runs& earlier, const Runs& next) {
  const auto exact_part = [](const Runs& runs) {
    return std::tie(runs.system, runs.scenario, runs.instance, runs.parameters, runs.is_ok,
                    runs.has_value, runs.is_disturbed, runs.is_witnessed, runs.flaws);
  };
  return exact_part(earlier) == exact_part(next) && is_same(earlier.limit, next.limit) &&
         is_same(earlier.completeness, next.completeness) &&
         is_same(earlier.soundness, next.soundness);
}

// The first release stored the time limit only in the study's text.
double limit_in_study_s(const io::Table& table) {
  const auto study = table.attributes.find("study");
  if (study == table.attributes.end() || table.find(io::time_limit_column) != nullptr)
    return io::missing;
  try {
    const io::TomlNode root = io::parse_toml(study->second, "the study");
    if (const io::TomlNode* limit = root.find("timeout_s")) return limit->number(0, 1e7);
  } catch (const io::Error&) {
    return io::missing;
  }
  const auto suite = table.attributes.find("suite");
  const bool is_exchange = suite != table.attributes.end() && suite->second == "mosto";
  return is_exchange ? exec::RunOptions().load_timeout_s : exec::RunOptions().timeout_s;
}

/// A column that the table may lack.
class OptionalNumbers {
 public:
  OptionalNumbers() = default;
  OptionalNumbers(const io::Table& table, std::string_view name) : column_(table.find(name)) {
    if (column_ != nullptr && column_->is_text) column_ = nullptr;
  }

  explicit operator bool() const { return column_ != nullptr; }
  double operator[](std::size_t row) const {
    return column_ == nullptr ? io::missing : column_->numbers[row];
  }

 private:
  const io::Column* column_ = nullptr;
};

bool repeats_row_before(const io::Column& column, std::size_t row) {
  if (row == 0) return false;
  return column.is_text ? column.texts[row] == column.texts[row - 1]
                        : is_same(column.numbers[row], column.numbers[row - 1]);
}

// Only a database can be mapped, so the analysis of other suites need not read these columns.
bool may_have_phases(const io::Table& table) {
  const auto suite = table.attributes.find("suite");
  return suite == table.attributes.end() || suite->second == "vig";
}

class Scanner {
 public:
  Scanner(const io::Table& table, const Selection& selection)
      : table_(table), selection_(selection) {
    for (const auto& parameter : selection.parameters)
      parameters_.push_back(table.find(parameter.name));
    for (std::size_t i = 0; i < costs_.size(); ++i) costs_[i] = {table, cost_names[i]};
    for (std::size_t i = 0; i < flaws_.size(); ++i) flaws_[i] = {table, flaw_kinds[i].column};
    for (std::size_t i = 0; i < phases_.size() && may_have_phases(table); ++i)
      phases_[i] = {table, phase_names[i]};
    has_costs_ = std::ranges::all_of(std::span(costs_).first(common_costs),
                                     [](const auto& column) { return bool{column}; });
  }

  Scan scan() {
    if (table_.rows() > 0) scan_.first_status = statuses_.texts[0];
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      read_keys(row);
      note_facts(row);
      if (!repeats_load(row)) add_run(row);
      if (has_costs_ && (kinds_[row] == io::RowKind::load || kinds_[row] == io::RowKind::total))
        add_costs(row);
      if (keys_.is_ok && !std::isnan(phases_[0][row])) add_phases(row);
    }
    return std::move(scan_);
  }

 private:
  // One load that several instances share is one observation, or any two systems would differ.
  [[nodiscard]] bool repeats_load(std::size_t row) const {
    return repeated_[row] == 1 && (kinds_[row] == io::RowKind::load || depends_on_load_);
  }

  // Most rows have the names of the row before, which saves looking them up.
  void read_keys(std::size_t row) {
    if (!repeats_row_before(systems_, row)) {
      keys_.system = system_numbers_.number_of(systems_.texts[row]);
      if (keys_.system == scan_.systems.size()) scan_.systems.push_back({systems_.texts[row]});
    }
    if (!repeats_row_before(scenarios_, row)) {
      keys_.scenario = scenario_numbers_.number_of(scenarios_.texts[row]);
      if (keys_.scenario == scan_.scenarios.size())
        scan_.scenarios.push_back({scenarios_.texts[row], lines_[row]});
    }
    if (row == 0 || (instances_ != nullptr && !repeats_row_before(*instances_, row))) {
      const std::string name = instances_ == nullptr ? "" : instances_->text_at(row);
      keys_.instance = instance_numbers_.number_of(name);
      if (keys_.instance == scan_.instances.size()) scan_.instances.push_back(name);
    }
    if (!repeats_row_before(groups_, row) || kinds_[row] != kinds_[row - 1]) {
      const std::string& name = groups_.texts[row];
      group_ = group_numbers_.number_of(fmt::format("{} {}", name_of(kinds_[row]), name));
      if (group_ == scan_.groups.size()) scan_.groups.push_back({name, kinds_[row]});
    }
    if (!repeats_row_before(statuses_, row)) keys_.is_ok = is_success(statuses_.texts[row]);
    read_parameters(row);
  }

  // A scenario nearly always has one combination, which is then stored once.
  void read_parameters(std::size_t row) {
    if (parameters_.empty()) return;
    const bool is_new = keys_.scenario == first_row_of_.size();
    if (is_new) first_row_of_.emplace_back();
    auto& [first_row, combination] = first_row_of_[keys_.scenario];
    const auto is_kept = [&, first = first_row](const io::Column* column) {
      return column == nullptr ||
             (column->is_text ? column->texts[row] == column->texts[first]
                              : is_same(column->numbers[row], column->numbers[first]));
    };
    if (is_new || !std::ranges::all_of(parameters_, is_kept)) {
      first_row = row;
      combination = static_cast<std::uint32_t>(scan_.parameters.size() / parameters_.size());
      for (std::size_t i = 0; i < parameters_.size(); ++i)
        scan_.parameters.push_back(parameter_at(i, row));
    }
    keys_.parameters = combination;
  }

  [[nodiscard]] double parameter_at(std::size_t i, std::size_t row) const {
    const io::Column* column = parameters_[i];
    if (!selection_.parameters[i].is_text)
      return column == nullptr ? io::missing : column->numbers[row];
    // A double holds 53 bits.
    return static_cast<double>(io::hash(column == nullptr ? "" : column->text_at(row)) >> 11);
  }

  void note_facts(std::size_t row) {
    SystemFacts& system = scan_.systems[keys_.system];
    system.has_metric = system.has_metric || !std::isnan(values_[row]);
    system.is_external = system.is_external || external_[row] == 1;
    system.may_be_cached = system.may_be_cached || cached_[row] == 1;
    // The first release did not store this, and only one of its presets loads for each query.
    system.includes_loading =
        system.includes_loading ||
        (loading_ ? loading_[row] == 1 : has_costs_ && system.name.starts_with("konclude"));
    scan_.has_completeness = scan_.has_completeness || !std::isnan(completeness_[row]);
    // A store may have been loaded by a job with other cores.
    if (!sharers_ || (kinds_[row] == io::RowKind::load && !depends_on_load_)) return;
    scan_.cores = {std::fmin(scan_.cores[0], cores_[row]), std::fmax(scan_.cores[1], cores_[row])};
  }

  void add_run(std::size_t row) {
    Runs run = keys_;
    run.row = static_cast<std::uint32_t>(table_.skipped_rows + row);
    run.has_value = !std::isnan(values_[row]) && (run.is_ok || selection_.is_all_told);
    run.is_disturbed = disturbed_[row] == 1;
    run.completeness = completeness_[row];
    run.soundness = soundness_[row];
    for (std::size_t i = 0; i < flaws_.size(); ++i) {
      if (flaws_[i][row] > 0) run.flaws |= static_cast<Flaws>(1U << i);
    }
    const unsigned doubt = doubt_at(row);
    scan_.groups[group_].doubts |= doubt;
    run.is_witnessed = doubt == by_witness;
    if (!run.has_value) run.limit = limit_at(row);
    GroupRuns& group = scan_.groups[group_];
    if (run.has_value) group.values.push_back(values_[row]);
    if (!group.runs.empty() && continues(group.runs.back(), run)) {
      ++group.runs.back().count;
    } else {
      group.runs.push_back(run);
    }
  }

  // In the first release, which has no origins, a witness was the only lower bound.
  [[nodiscard]] unsigned doubt_at(std::size_t row) const {
    if (unjudged_[row] >= 0 && std::isnan(completeness_[row])) return not_scored;
    if (lower_bound_[row] != 1) return 0;
    const std::string origin = origins_ == nullptr ? "witness" : origins_->text_at(row);
    return origin == "witness" ? by_witness : origin == "bounds" ? by_two_bounds : by_lower_bound;
  }

  // Other tools write the time at which they gave up.
  [[nodiscard]] double limit_at(std::size_t row) const {
    if (!is_timed_) return io::missing;
    const double seconds =
        limits_ || kinds_[row] != io::RowKind::run ? limits_[row] : study_limit_s_;
    const bool is_timeout = io::equal_ignoring_case(statuses_.texts[row], "timeout");
    const double limit =
        std::fmax(1e3 * seconds / unit_ms_, is_timeout ? values_[row] : io::missing);
    return limit > 0 && std::isfinite(limit) ? limit : io::missing;
  }

  void add_costs(std::size_t row) {
    CostRow& costs = scan_.costs.emplace_back(CostRow{
        keys_.scenario, keys_.system, kinds_[row] == io::RowKind::load ? statuses_.texts[row] : "",
        disturbed_[row] == 1});
    for (std::size_t i = 0; i < costs_.size(); ++i) costs.values[i] = costs_[i][row];
  }

  void add_phases(std::size_t row) {
    PhaseRow& phases =
        scan_.phases.emplace_back(PhaseRow{groups_.texts[row], keys_.scenario, keys_.system});
    for (std::size_t i = 0; i < phases_.size(); ++i) phases.values[i] = phases_[i][row];
  }

  const io::Table& table_;
  const Selection& selection_;
  const io::Column& systems_ = table_.at("system");
  const io::Column& groups_ = table_.at("group");
  const io::Column& scenarios_ = table_.at("scenario");
  const io::Column& statuses_ = table_.at("status");
  const io::Column* instances_ = table_.find(io::instance_column);
  std::vector<io::RowKind> kinds_ = io::row_kinds(table_);
  OptionalNumbers values_{table_, selection_.metric};
  OptionalNumbers completeness_{table_, "completeness"};
  OptionalNumbers soundness_{table_, "soundness"};
  OptionalNumbers limits_{table_, io::time_limit_column};
  OptionalNumbers loading_{table_, io::includes_loading_column};
  OptionalNumbers external_{table_, io::external_column};
  OptionalNumbers cached_{table_, io::cached_column};
  OptionalNumbers repeated_{table_, io::repeated_load_column};
  OptionalNumbers disturbed_{table_, "disturbed"};
  OptionalNumbers lower_bound_{table_, "key_is_lower_bound"};
  OptionalNumbers unjudged_{table_, "unjudged_rows"};
  const io::Column* origins_ = table_.find("answers_from");
  std::array<OptionalNumbers, flaw_kinds.size()> flaws_;
  OptionalNumbers lines_{table_, "lines"};
  OptionalNumbers cores_{table_, "cores"};
  OptionalNumbers sharers_{table_, "scenarios_on_node"};
  std::array<OptionalNumbers, cost_names.size()> costs_;
  std::array<OptionalNumbers, phase_names.size()> phases_;
  std::vector<const io::Column*> parameters_;
  bool has_costs_ = false;
  bool depends_on_load_ = io::depends_on_load(selection_.metric);
  bool is_timed_ = is_duration(selection_.metric) && !selection_.higher_is_better;
  double unit_ms_ = unit_in_ms(selection_.metric);
  double study_limit_s_ = limit_in_study_s(table_);

  Numbering system_numbers_, scenario_numbers_, instance_numbers_, group_numbers_;
  /// By scenario: a row that has its latest combination of parameters, and that combination.
  std::vector<std::pair<std::size_t, std::uint32_t>> first_row_of_;
  /// These two are of the current row.
  Runs keys_;
  std::uint32_t group_ = 0;
  Scan scan_;
};

// A slip such as "ok." would turn a measurement into a failure, and some tools write -1 for a run
// without a result, which would win.
void check_foreign_rows(const io::Table& table, const Selection& selection, const io::Path& file) {
  static const io::Strings failures{"timeout", "crashed", "truncated", "malformed",     "error",
                                    "skipped", "failed",  "failure",   "out_of_memory", "false"};
  const io::Strings& statuses = table.at("status").texts;
  const OptionalNumbers values(table, selection.metric);
  const bool is_time = is_duration(selection.metric);
  bool has_warned = std::ranges::none_of(statuses, is_success) && !selection.is_all_told;
  for (std::size_t row = 0; row < table.source_lines.size(); ++row) {
    if (std::isnan(values[row])) continue;
    if (is_success(statuses[row])) {
      if (!is_time || values[row] >= 0) continue;
      io::refuse("{}: {} is negative; give a run without a result the status error",
                 place_of(table, file, row), selection.metric);
    }
    if (has_warned || io::contains(failures, io::lower_case(statuses[row]))) continue;
    io::warn("{}: the status '{}' counts as a failure; write ok for a run that succeeded",
             place_of(table, file, row), io::excerpt(statuses[row], 40));
    has_warned = true;
  }
}

}  // namespace

double Runs::f_measure() const {
  const auto or_one = [](double fraction) { return std::isnan(fraction) ? 1 : fraction; };
  return exec::Scoring().f_measure(or_one(completeness), or_one(soundness));
}

io::Strings scanned_columns(const io::Table& table, const Selection& selection) {
  std::vector<std::string_view> wanted{selection.metric,
                                       "completeness",
                                       "soundness",
                                       "disturbed",
                                       "key_is_lower_bound",
                                       "lines",
                                       "cores",
                                       "scenarios_on_node",
                                       io::row_kind_column,
                                       io::instance_column,
                                       io::time_limit_column,
                                       io::includes_loading_column,
                                       io::external_column,
                                       io::cached_column,
                                       io::repeated_load_column};
  std::ranges::copy(io::key_columns, std::back_inserter(wanted));
  std::ranges::copy(cost_names, std::back_inserter(wanted));
  if (may_have_phases(table)) std::ranges::copy(phase_names, std::back_inserter(wanted));
  for (const FlawKind& kind : flaw_kinds) wanted.push_back(kind.column);
  wanted.emplace_back("unjudged_rows");
  // It is text, which is slow to read, and matters only for lower bounds.
  if (table.find("key_is_lower_bound") != nullptr) wanted.emplace_back("answers_from");
  for (const auto& parameter : selection.parameters) wanted.push_back(parameter.name);
  io::Strings names;
  for (const std::string_view name : wanted) {
    const io::Column* column = table.find(name);
    if (column != nullptr && !io::contains(names, column->name)) names.push_back(column->name);
  }
  return names;
}

Scan scan_rows(const io::Table& table, const Selection& selection, const io::Path& file) {
  check_cells(table, selection, file);
  if (!table.source_lines.empty()) check_foreign_rows(table, selection, file);
  return Scanner(table, selection).scan();
}

}  // namespace triplemill::jobs

// The runs of a group, reduced to one observation for each instance.
//
// An instance is one start of a system on one dataset. Its runs are not independent of each other,
// since they share its memory layout, its compiled code and the state of the machine. So they only
// make its observation steadier.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "jobs/verdicts/method.hpp"

namespace triplemill::jobs {

struct Observation {
  std::uint32_t scenario = 0;
  std::uint32_t group = 0;
  std::uint32_t instance = 0;
  /// As in its first Runs.
  std::uint32_t row = 0;
  std::uint32_t parameters = 0;
  std::uint32_t runs = 0;
  /// The runs that have no value, because they failed.
  std::uint32_t unanswered = 0;
  /// The runs that remain without these and without outliers.
  std::uint32_t kept = 0;
  /// The mean level of the kept runs, or NaN if there is none.
  double level = io::missing;
  /// The same with each failed run counted at its time limit.
  double charged = io::missing;
  /// Of the values of all runs that have one.
  double median = io::missing;
  /// The mean of what F lacks, where a failure lacks all.
  double shortfall = 0;
  /// The variance of `level` that follows from the runs alone.
  float noise = 0;
  bool is_wrong = false;

  [[nodiscard]] double failed_share() const { return static_cast<double>(unanswered) / runs; }
  /// Observations of two systems with one key are of the same query on the same dataset.
  [[nodiscard]] std::uint64_t key() const { return std::uint64_t{scenario} << 32 | group; }
};

/// One run, for the tests of `--repeats separate`.
struct SingleRun {
  /// Group, scenario and the run's place in it. Runs of two systems with one key are a pair.
  std::array<std::uint32_t, 3> key;
  /// NaN where it failed, or was wrong and has no value.
  double value;
  /// 1 for a right answer, its F measure for a wrong one, and `failed` for a failure.
  double quality;

  static constexpr double failed = -1;
};

struct Tally {
  /// The system's number in the scan.
  std::uint32_t number = 0;
  std::size_t runs = 0;
  std::size_t failed_runs = 0;
  std::size_t wrong_runs = 0;
  std::size_t disturbed_runs = 0;
  /// For all groups together: those in which the system has no results.
  std::size_t missing_groups = 0;
  /// True if a run failed whose time limit is not known.
  bool lacks_limit = false;
  Flaws flaws = 0;
  /// Means in which a failed run is incomplete but not unsound. NaN where answers are not scored.
  double completeness = io::missing;
  double soundness = io::missing;

  [[nodiscard]] bool is_flawed() const { return wrong_runs + failed_runs > 0; }
};

/// One system in one group, or in all groups together.
struct Sample : Tally {
  std::string system;
  /// By scenario and instance. All groups together leave them with the groups.
  std::vector<Observation> observations;
  /// Only with `--repeats separate`, in the order of their keys.
  std::vector<SingleRun> single_runs;

  auto fields() { return std::tie(static_cast<Tally&>(*this), system, observations, single_runs); }
};

struct Group {
  std::string name;
  io::RowKind kind = io::RowKind::run;
  /// True if some observation stands for several runs.
  bool is_averaged = false;
  std::vector<Sample> samples;

  auto fields() { return std::tie(name, kind, is_averaged, samples); }
};

/// `number` is the group's position. The samples get no names here.
Group observe(const GroupRuns& group, std::uint32_t number, const Method& method);

/// Some of one system's observations, in the order of their keys and then of their instances.
using Observations = std::span<const Observation* const>;

/// Splits off the observations at the front that have one key, or one scenario.
Observations take_key(Observations& rest);
Observations take_scenario(Observations& rest);

/// A scenario in which no run failed, with the mean over its instances.
struct Point {
  /// One of its rows in the joined results.
  std::size_t row;
  double value;
  std::uint32_t scenario = 0;
  std::uint32_t parameters = 0;
};

std::vector<Point> points_of(const Sample& sample, const Method& method);

}  // namespace triplemill::jobs

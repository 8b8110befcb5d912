// A study file: which datasets are run on which systems, and how they are measured and scored.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "exec/check/combined_metric.hpp"
#include "exec/workload/workload.hpp"
#include "jobs/nodes/node_counts.hpp"
#include "jobs/study/grid.hpp"
#include "jobs/study/own_files.hpp"
#include "stats/sampling.hpp"

namespace triplemill::jobs {

/// Which cores a system gets: its rank's even share of the node's, all of them, exactly those to
/// which the launcher bound its rank, or a number of its own.
enum class CorePolicy { share, all, rank, count };

/// How scenarios share a node.
struct CpuAffinity {
  CorePolicy policy = CorePolicy::share;
  /// For CorePolicy::count.
  std::size_t cores = 0;
  std::size_t most_on_node = SIZE_MAX;
};

/// Monte Carlo sampling of the grid, in place of running all of it.
struct Sampling {
  std::uint64_t random_seed = 0;
  std::uint64_t per_parameter = 10;
  stats::SamplingRule rule;
};

struct Study {
  io::Path file;
  std::string text;
  Grid grid;
  /// An existing dataset, which then is the grid's only point.
  io::Path dataset;
  /// The paths or URIs of what the grid's datasets are made from. The grid has their checksums.
  std::vector<io::Parameter> inputs;
  /// Where templates find the seed database while such a dataset is not made.
  io::Path seed_folder;
  const io::Format* dataset_format = io::formats().data();
  /// Of its ontologies and queries as they are now, which the user may have edited.
  std::string dataset_checksum;
  /// The same for each of these files, by its path.
  std::map<std::string, std::string> dataset_files;
  const exec::WorkloadType* workload_type = nullptr;
  std::shared_ptr<const exec::Workload> workload;
  /// Its suite's data can change from one epoch to the next.
  bool has_epochs = false;
  /// Each query has an answer that is known without a reference.
  bool has_witnesses = false;
  std::vector<exec::System> systems;
  /// True if other machines may reach a system's ports, where that cannot be helped.
  bool allows_open_ports = false;
  /// Where there is one, it gives the expected answers.
  std::optional<exec::System> reference;
  /// The same system without its reasoning, if it offers that.
  std::optional<exec::System> plain_reference;
  /// False if the reference is only the suite's usual one.
  bool names_reference = false;
  /// For its loading, and again for each query.
  std::optional<double> reference_timeout_s;
  /// What the systems are compared and the grid is sampled by.
  std::string metric;
  std::optional<Sampling> sampling;
  OwnFiles own;
  /// Empty for all of them.
  io::Strings queries;
  /// How often each system is started afresh for each dataset.
  std::int64_t instances = 1;
  exec::RunOptions run_options;
  exec::Scoring scoring;
  /// Queries that are not named weigh 1.
  std::map<std::string, double> weights;
  /// Empty for $TMPDIR. Its variables are expanded by exec::scratch_parent, on each node.
  io::Path scratch;
  CpuAffinity affinity;
  NodeCounts nodes;
  /// The folder in which stores are kept. Empty if they last only as long as the command.
  io::Path store;
  /// False if each instance loads a store of its own.
  bool shares_loads = true;
  /// For each system. 0 if there is none.
  double memory_budget_bytes = 0;

  /// True if the system keeps results, and one start of it gets the same query more than once.
  [[nodiscard]] bool may_time_cache(const exec::System& system) const;
};

Study parse_study(std::string text, const io::Path& file);

}  // namespace triplemill::jobs

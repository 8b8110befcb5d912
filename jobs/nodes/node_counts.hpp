// The [nodes] table of a study: on how many nodes its multi-node systems run.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "exec/driver/system.hpp"
#include "gen/core/suite.hpp"
#include "io/text/toml.hpp"

namespace triplemill::jobs {

struct NodeCounts {
  /// Empty for a study without the table.
  std::vector<std::size_t> counts;
  /// The parameter that grows with the nodes. It is empty for strong scaling.
  std::string weak;
  /// The values that the grid gives it, which are those for one node.
  std::vector<io::Value> for_one_node;
  /// The network interface on which the nodes reach each other. Empty for that of the host's name.
  std::string interface;

  [[nodiscard]] std::size_t most() const;
  /// The counts at which this dataset is run. Without the table that is a single 0.
  [[nodiscard]] std::vector<std::size_t> counts_for(const io::Parameters& dataset) const;
  /// The dataset of which this one is a multiple, in weak scaling.
  [[nodiscard]] io::Parameters on_one_node(io::Parameters dataset, std::size_t count) const;
};

/// `study` is the whole file.
NodeCounts read_node_counts(const io::TomlNode& study);

/// Returns the grid with the sizes that weak scaling needs, and notes those that it had.
io::TomlNode with_weak_sizes(const io::TomlNode& study, const gen::Suite& suite, io::TomlNode grid,
                             NodeCounts& nodes);

/// Refuses systems and settings that do not fit the table, and open ports that it does not allow.
void check_node_counts(const io::TomlNode& study, const NodeCounts& nodes,
                       std::span<const exec::System> systems);

/// Refuses a dataset of which some node would get no share.
void require_a_shard_each(const exec::System& system, const std::string& dataset,
                          std::uint64_t shards, std::size_t nodes);

/// How many nodes the system takes at this count, which is 0 in a study without the table.
std::size_t nodes_taken(const exec::System& system, std::size_t count);

}  // namespace triplemill::jobs

// The compressed shards of one dataset in a node's scratch folder, made once for all systems.
// Any number of ranks may make them at once. A lock on each shard decides who does.
#pragma once

#include <functional>
#include <vector>

#include "io/dataset/shard.hpp"

namespace triplemill::jobs {

inline constexpr std::string_view making_data = "making the data";

/// The shards that one node gets: every `step`-th, from `first`. By default these are all.
struct ShardShare {
  std::uint64_t first = 0;
  std::uint64_t step = 1;

  static ShardShare none() { return {UINT64_MAX}; }
  [[nodiscard]] std::vector<std::uint64_t> indexes(std::uint64_t shards) const;
};

struct SharedShards {
  io::Path folder;
  io::Compression compression;
  std::uint64_t count = 0;
  /// Writes one shard into the folder, under the name that it is given.
  std::function<io::Shard(std::uint64_t index, const std::string& name)> write;

  /// Makes those that no other rank has begun.
  void help(ShardShare share = {}) const;
  /// Does the same, and waits for the others.
  [[nodiscard]] std::vector<io::Shard> make(ShardShare share = {}) const;
};

/// "part-00000.nt.zst"
std::string shard_name(std::uint64_t index, io::Compression compression);

}  // namespace triplemill::jobs

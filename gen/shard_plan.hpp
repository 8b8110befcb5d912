// How a dataset's units are cut into shards, by its parameters alone.
#pragma once

#include <cstdint>
#include <string>

#include "gen/generator.hpp"
#include "io/compression.hpp"

namespace triplemill::gen {

/// The number and the size of the shards both grow as the square root of the dataset: a small one
/// still feeds many ranks, and a trillion triples are some 22,000 files.
class ShardPlan {
 public:
  explicit ShardPlan(const Size& size);

  [[nodiscard]] std::uint64_t shards() const;
  [[nodiscard]] UnitRange units_of(std::uint64_t shard) const;

 private:
  std::uint64_t units_;
  std::uint64_t units_per_shard_;
};

inline constexpr std::string_view shard_folder = "data";

/// "data/part-00000.nt.zst"
std::string shard_path(std::uint64_t shard, io::Compression compression);
bool is_shard_name(const std::string& file_name);

}  // namespace triplemill::gen

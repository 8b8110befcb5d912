// How a dataset's units are cut into shards, by its parameters alone.
#pragma once

#include <cstdint>
#include <string>

#include "gen/core/generator.hpp"
#include "io/dataset/manifest.hpp"

namespace triplemill::gen {

/// This keeps the five-digit names in order.
inline constexpr std::uint64_t most_shards = 65'536;

/// The number and the size of the shards both grow as the square root of the dataset: a small one
/// still feeds many ranks, and a trillion triples are some 22,000 files.
class ShardPlan {
 public:
  explicit ShardPlan(const Size& size);

  [[nodiscard]] std::uint64_t shards() const;
  [[nodiscard]] UnitRange units_of(std::uint64_t shard) const;
  /// "data/part-00000.nt.zst", in a series "data/NAME.part-00000.csv.zst", or with a shard per
  /// unit "data/university-00000.nt.zst".
  [[nodiscard]] std::string path_of(std::uint64_t shard, const io::Recipe& recipe) const;

 private:
  struct Cut {
    std::string prefix;
    UnitRange units;
    std::uint64_t units_per_shard = 1;
    std::uint64_t first_shard = 0;
  };

  [[nodiscard]] const Cut& cut_of(std::uint64_t shard) const;

  /// One for each series.
  std::vector<Cut> cuts_;
  std::uint64_t shards_ = 0;
  std::string shard_per_;
  std::uint64_t first_number_ = 0;
  std::function<std::string(std::uint64_t)> file_stem_;
};

inline constexpr std::string_view shard_folder = "data";

/// "data/part-00000.nt.zst"
std::string shard_path(std::uint64_t shard, io::Compression compression,
                       std::string_view format = io::formats()[0].name,
                       std::string_view prefix = "");
/// The name with nothing in it that a shell or a file system would mind.
std::string series_file_name(std::string_view name);

}  // namespace triplemill::gen

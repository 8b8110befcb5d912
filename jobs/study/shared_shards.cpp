#include "jobs/study/shared_shards.hpp"

#include <nlohmann/json.hpp>

#include <optional>

#include "gen/core/shard_plan.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"

namespace triplemill::jobs {
namespace {

// The file that is locked for a shard gets its description once the shard is whole.
std::optional<io::Shard> make_shard(const SharedShards& shards, std::uint64_t index, bool waits) {
  io::throw_if_stop_requested();
  const std::string name = shard_name(index, shards.compression);
  const io::Path note = shards.folder / (name + ".json");
  const io::Descriptor lock = io::lock_file(note, waits);
  if (lock.get() < 0) return std::nullopt;
  if (const std::string text = io::read_bytes(note); io::is_json(text))
    return io::Json::parse(text).get<io::Shard>();
  io::set_phase({std::string(making_data), "",
                 static_cast<double>(index) / static_cast<double>(shards.count)});
  io::Shard shard = shards.write(index, name);
  io::write_bytes(note, io::compact(shard));
  return shard;
}

}  // namespace

std::vector<std::uint64_t> ShardShare::indexes(std::uint64_t shards) const {
  std::vector<std::uint64_t> all;
  for (std::uint64_t index = first; index < shards; index += step) all.push_back(index);
  return all;
}

void SharedShards::help(ShardShare share) const {
  io::make_folder(folder);
  for (const std::uint64_t index : share.indexes(count)) make_shard(*this, index, false);
}

std::vector<io::Shard> SharedShards::make(ShardShare share) const {
  help(share);
  std::vector<io::Shard> shards;
  for (const std::uint64_t index : share.indexes(count)) {
    if (auto shard = make_shard(*this, index, true)) shards.push_back(std::move(*shard));
  }
  return shards;
}

std::string shard_name(std::uint64_t index, io::Compression compression) {
  return io::Path(gen::shard_path(index, compression)).filename();
}

}  // namespace triplemill::jobs

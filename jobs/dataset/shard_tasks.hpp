// What a rank or a thread does for `gen`: it writes shards, and syncs each while it makes the next.
//
// A task is {"index"} of a shard, with what was recorded for it as "earlier" or "outdated". It can
// also be "dictionary", or "flush", which only waits for the last file.
//
// A reply lists what has ended since the last: null for a shard that still is as recorded, false
// for one in which a frozen dataset differs from ours, a WrittenShard, {"dictionary"} with its
// Shard, or last {"error", "status"} for a task that has failed or was stopped.
#pragma once

#include "gen/core/generator.hpp"
#include "jobs/ranks/task_type.hpp"

namespace triplemill::jobs {

const TaskType& shard_writer_type();
/// For a generator that is at hand, and has any counts of terms. Each thread needs its own worker.
Worker shard_writer_of(const std::shared_ptr<gen::Generator>& generator, const io::Json& setup);

}  // namespace triplemill::jobs

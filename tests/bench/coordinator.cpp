// Rank 0's part of `gen` for a trillion triples, with ranks that finish each shard at once.
// Its argument is a folder to write to. It prints JSON for bench_coordinator.py.
#include <nlohmann/json.hpp>

#include "gen/core/shard_plan.hpp"
#include "gen/suites.hpp"
#include "io/base/clock.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "tests/bench/on_ranks.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::int64_t universities = 7'250'000;

// Each reply is as long as a real one.
Worker make_idler(const io::Json& setup, int /*rank*/) {
  return [written = setup.get<WrittenShard>()](const io::Json& task) mutable -> io::Json {
    written.shard.path = gen::shard_path(task["index"], io::Compression::zstd);
    return written;
  };
}

const TaskType idler("pretend to write shards", make_idler);

void coordinate(Scheduler& scheduler, const io::Path& path) {
  const io::Recipe recipe = completed({"lubm", {{{"universities", universities}}}});
  const auto generator = gen::make_generator(recipe.suite, recipe.parameters);
  const std::uint64_t shards = gen::ShardPlan(generator->size()).shards();
  WrittenShard example;
  example.shard = io::encode_shard(
      recipe.packing(),
      [&](io::LineWriter& out) {
        example.tally = generator->write({0, 1}, out);
      },
      [](std::string_view) {});

  std::optional<DatasetFolder> folder(std::in_place, path, recipe, *generator, true);
  auto start = exec::Clock::now();
  const auto lap_s = [&] { return exec::ms_since(std::exchange(start, exec::Clock::now())) / 1e3; };
  scheduler.for_each(
      idler, example, shards,
      [](std::uint64_t index) {
        return io::Json{{"index", index}};
      },
      [&](std::uint64_t, const io::Json& result) { folder->record(result.get<WrittenShard>()); });
  const double handing_out_s = lap_s();
  const auto journal_bytes = file_size(path / ".unfinished/shards.journal");
  folder.reset();
  folder.emplace(path, recipe, *generator, false);
  const double resuming_s = lap_s();
  folder->finish();
  io::print(io::pretty({{"shards", shards},
                        {"journal_bytes", journal_bytes},
                        {"handing_out_s", handing_out_s},
                        {"resuming_s", resuming_s},
                        {"finishing_s", lap_s()}}));
}

}  // namespace
}  // namespace triplemill::jobs

int main(int argc, char** argv) {
  return triplemill::jobs::on_ranks(argc, argv, triplemill::jobs::coordinate);
}

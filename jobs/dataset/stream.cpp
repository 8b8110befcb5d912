#include "jobs/dataset/stream.hpp"

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include <atomic>
#include <condition_variable>
#include <mutex>

#include "gen/core/shard_plan.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/progress.hpp"
#include "jobs/dataset/threads.hpp"

namespace triplemill::jobs {
namespace {

// A thread holds at most so much of a shard whose turn has not come.
constexpr std::size_t most_held_bytes = 32 << 20;
// The most that Linux allows by default. With its usual 64 KiB, writer and reader keep waiting.
constexpr int pipe_bytes = 1 << 20;

/// The shards' turns at standard output.
class Turns {
 public:
  [[nodiscard]] bool has_come(std::uint64_t position) const { return current_ == position; }

  void wait_for(std::uint64_t position) {
    std::unique_lock lock(mutex_);
    // A thread that fails does not pass its turn on.
    while (!has_changed_.wait_for(lock, std::chrono::milliseconds(100),
                                  [&] { return has_come(position); })) {
      io::throw_if_stop_requested();
    }
  }

  void pass_on() {
    const std::scoped_lock lock(mutex_);
    ++current_;
    has_changed_.notify_all();
  }

 private:
  std::atomic<std::uint64_t> current_ = 0;
  std::mutex mutex_;
  std::condition_variable has_changed_;
};

}  // namespace

void check_stream(const GenerateOptions& options, const io::Recipe& recipe, bool is_launched) {
  if (is_launched) {
    io::refuse(
        "-o - is for a lone process; leave out the launcher, and give each loader its own part "
        "with --share I/N");
  }
  if (options.force || options.finish)
    io::refuse("-o - writes no folder; leave out --{}", options.force ? "force" : "finish");
  if (recipe.compression != io::Compression::none && !options.dry_run && isatty(STDOUT_FILENO) != 0)
    io::refuse("compressed data is not written to a terminal; send it to a pipe or a file");
  if (recipe.format.empty()) return;
  const io::DataModel model = recipe.syntax().model;
  if (model == io::DataModel::triples || model == io::DataModel::quads) return;
  io::refuse("the format {} has {}, so it cannot be a stream; give -o a folder", recipe.format,
             model == io::DataModel::tables     ? "files for each table"
             : model == io::DataModel::integers ? "a dictionary beside its triples"
                                                : "a file for each department");
}

void write_stream(const gen::Generator& generator, const io::Recipe& recipe, Share share,
                  int threads) {
  const gen::ShardPlan plan(generator.size());
  const std::uint64_t shards = share.of(plan.shards());
  io::File out = io::File::standard_output();
  // It fails harmlessly on anything but a pipe.
  if (fcntl(STDOUT_FILENO, F_GETPIPE_SZ) < pipe_bytes)
    fcntl(STDOUT_FILENO, F_SETPIPE_SZ, pipe_bytes);
  if (shards == 0) {
    io::warn("share {} of {} is empty, since the dataset has only {}", share.number, share.count,
             io::counted(plan.shards(), "shard"));
    io::make_encoder(recipe.packing(), [&](std::string_view bytes) { out.write(bytes); })->finish();
    return;
  }
  Turns turns;
  const auto make_worker = [&]() -> Worker {
    return [&, held = std::string()](const io::Json& task) mutable -> io::Json {
      const std::uint64_t position = task;
      const auto catch_up = [&] {
        turns.wait_for(position);
        out.write(held);
        held.clear();
      };
      const std::uint64_t lines =
          io::encode_lines(
              recipe.packing(),
              [&](io::LineWriter& writer) {
                gen::write_units(generator, plan.units_of(share.shard_at(position)),
                                 recipe.syntax(), writer);
              },
              [&](std::string_view bytes) {
                if (!turns.has_come(position) && held.size() + bytes.size() <= most_held_bytes) {
                  held.reserve(most_held_bytes);
                  held += bytes;
                  return;
                }
                catch_up();
                out.write(bytes);
              })
              .lines;
      catch_up();
      turns.pass_on();
      return lines;
    };
  };
  Progress progress(shards, recipe.syntax().lines_noun());
  std::uint64_t next = 0;
  std::uint64_t lines = 0;
  run_on_threads(static_cast<int>(std::min<std::uint64_t>(threads, shards)), make_worker,
                 {.next = [&](int) { return next < shards ? io::Json(next++) : io::Json(); },
                  .collect =
                      [&](int, const io::Json& of_shard) {
                        lines += of_shard.get<std::uint64_t>();
                        progress.add_shard(of_shard);
                      },
                  .tick = [&] { progress.tick(); }});
  out.close();
  io::note("wrote {} {} {}", io::grouped(lines), recipe.syntax().lines_noun(), progress.pace());
}

}  // namespace triplemill::jobs

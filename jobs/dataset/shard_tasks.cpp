#include "jobs/dataset/shard_tasks.hpp"

#include <nlohmann/json.hpp>

#include <future>

#include "gen/core/shard_plan.hpp"
#include "gen/suites.hpp"
#include "io/base/activity_timer.hpp"
#include "io/base/stop.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/dataset/integer_triples.hpp"
#include "jobs/ranks/failure.hpp"

namespace triplemill::jobs {
namespace {

class ShardTasks {
 public:
  ShardTasks(std::shared_ptr<gen::Generator> generator, const io::Json& setup)
      : generator_(std::move(generator)),
        recipe_(setup["recipe"].get<io::Recipe>()),
        folder_(setup["folder"].get<std::string>()),
        plan_(generator_->size()),
        goes_by_size_(setup["goes_by_size"]),
        is_frozen_(setup.value("is_frozen", false)),
        has_spare_processor_(setup["has_spare_processor"]) {}

  io::Json carry_out(const io::Json& task) {
    try {
      io::throw_if_stop_requested();
      if (task == "flush") {
        end_sync();
      } else if (task == "dictionary") {
        write_dictionary();
      } else {
        write_shard(task);
      }
      // No further task may come.
      if (io::stop_requested()) end_sync();
    } catch (...) {
      const io::Error error = current_failure();
      io::request_stop();
      // The shard before this one is whole, and is still to be recorded.
      end_sync();
      ended_.push_back({{"error", error.what()}, {"status", error.status()}});
    }
    return std::exchange(ended_, io::Json::array());
  }

 private:
  // A record of another revision is checked by making the shard once more.
  void write_shard(const io::Json& task) {
    const std::uint64_t index = task["index"];
    WrittenShard written{.revision = gen::suite_named(recipe_.suite).revision};
    const auto source = [&](io::LineWriter& out) {
      written.tally = gen::write_units(*generator_, plan_.units_of(index), recipe_.syntax(), out);
    };
    if (task.contains("outdated")) {
      written.shard = task["outdated"].get<io::Shard>();
      const bool is_intact = io::is_intact(folder_, written.shard);
      const bool is_same =
          is_intact
              ? io::holds_lines(folder_ / written.shard.path, recipe_.compression, source)
              : io::encode_shard(recipe_.packing(), source, [](std::string_view) {}).checksum ==
                    written.shard.checksum;
      if (is_same && is_intact) return ended_.push_back(written);
      if (!is_same && is_frozen_) return ended_.push_back(false);
    } else if (task.contains("earlier")) {
      const auto shard = task["earlier"].get<io::Shard>();
      std::error_code absent;
      if (goes_by_size_ ? file_size(folder_ / shard.path, absent) == shard.bytes
                        : io::is_intact(folder_, shard)) {
        return ended_.push_back(nullptr);
      }
    }
    io::UnsyncedShard made = make(plan_.path_of(index, recipe_), source);
    written.shard = made.shard;
    begin_sync(std::move(made.file), written);
  }

  void write_dictionary() {
    io::UnsyncedShard made = make(dictionary_path(recipe_), [&](io::LineWriter& out) {
      generator_->term_numbering()->write_dictionary(out);
    });
    begin_sync(std::move(made.file), {{"dictionary", made.shard}});
  }

  [[nodiscard]] io::UnsyncedShard make(const std::string& path,
                                       const io::LineSource& source) const {
    return io::write_unsynced_shard(folder_, path, recipe_.packing(), source, has_spare_processor_);
  }

  void begin_sync(std::unique_ptr<io::AtomicFile> file, io::Json result) {
    end_sync();
    syncing_ = std::async(std::launch::async, [whole = std::move(file), told = std::move(result)] {
      whole->commit();
      return told;
    });
  }

  void end_sync() {
    const io::ActivityTimer waiting(io::Activity::write);
    if (syncing_.valid()) ended_.push_back(syncing_.get());
  }

  std::shared_ptr<gen::Generator> generator_;
  io::Recipe recipe_;
  io::Path folder_;
  gen::ShardPlan plan_;
  bool goes_by_size_;
  bool is_frozen_;
  bool has_spare_processor_;
  io::Json ended_ = io::Json::array();
  std::future<io::Json> syncing_;
};

Worker make_shard_writer(const io::Json& setup, int /*rank*/) {
  auto recipe = setup["recipe"].get<io::Recipe>();
  const std::shared_ptr<gen::Generator> generator =
      setup.contains("state")
          ? gen::suite_named(recipe.suite)
                .restore(recipe, io::read_bytes(setup["state"].get<std::string>()))
          : gen::prepare_generator(recipe);
  if (setup.contains("term_counts"))
    generator->term_numbering()->use_counts(setup["term_counts"].get<gen::TermCounts>());
  return shard_writer_of(generator, setup);
}

const TaskType shard_writer("write shards", make_shard_writer);

}  // namespace

const TaskType& shard_writer_type() { return shard_writer; }

Worker shard_writer_of(const std::shared_ptr<gen::Generator>& generator, const io::Json& setup) {
  return [tasks = std::make_shared<ShardTasks>(generator, setup)](const io::Json& task) {
    return tasks->carry_out(task);
  };
}

}  // namespace triplemill::jobs

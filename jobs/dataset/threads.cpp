#include "jobs/dataset/threads.hpp"

#include <nlohmann/json.hpp>
#include <sched.h>

#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <thread>

#include "io/base/stop.hpp"
#include "io/base/strings.hpp"
#include "jobs/ranks/failure.hpp"

namespace triplemill::jobs {

int usable_processors() {
  cpu_set_t allowed;
  std::int64_t count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : static_cast<int>(std::thread::hardware_concurrency());
  // Some clusters do not bind a task to the processors that it has asked for.
  if (const char* given = std::getenv("SLURM_CPUS_PER_TASK"))
    count = std::min(count, io::parse_integer(given).value_or(count));
  return static_cast<int>(std::max<std::int64_t>(count, 1));
}

void run_on_threads(int threads, const std::function<Worker()>& make_worker,
                    const TaskSource& source) {
  std::mutex mutex;
  std::condition_variable has_ended;
  std::size_t ended = 0;
  std::optional<io::Error> failure;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      const std::scoped_lock lock(mutex);
      // A stop may be only the echo of an error.
      if (!failure || failure->status() == io::ExitStatus::resumable) failure = current_failure();
      io::request_stop();
    }
  };
  const auto work = [&](int thread) {
    guarded([&] {
      const Worker worker = make_worker();
      std::unique_lock lock(mutex);
      for (io::Json task; !(task = source.next(thread)).is_null();) {
        lock.unlock();
        const io::Json result = worker(task);
        lock.lock();
        source.collect(thread, result);
      }
    });
    const std::scoped_lock lock(mutex);
    ++ended;
    has_ended.notify_one();
  };
  std::vector<std::jthread> pool;
  guarded([&] {
    try {
      for (int thread = 0; thread < threads; ++thread) pool.emplace_back(work, thread);
    } catch (const std::system_error& error) {
      io::fail("cannot start {} threads: {}; give fewer with --threads", threads, error.what());
    }
    std::unique_lock lock(mutex);
    while (!has_ended.wait_for(lock, std::chrono::milliseconds(100),
                               [&] { return ended == pool.size(); })) {
      if (source.tick) source.tick();
    }
  });
  pool.clear();
  if (failure) throw io::Error(*failure);
}

}  // namespace triplemill::jobs

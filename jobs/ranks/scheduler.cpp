#include "jobs/ranks/scheduler.hpp"

#include "io/base/clock.hpp"
#include "io/base/stop.hpp"
#include "jobs/ranks/failure.hpp"
#include "jobs/ranks/mailbox.hpp"
#include "jobs/ranks/task_thread.hpp"

namespace triplemill::jobs {
namespace {

using namespace std::chrono_literals;

// Looks for messages at once while they keep coming, and ever more seldom while none do.
class Pause {
 public:
  std::chrono::microseconds next(Channel& channel) {
    const auto longest = channel.is_sending() ? 200us : 10'000us;
    return std::exchange(length_, std::clamp(2 * length_, 200us, longest));
  }
  void reset() { length_ = 0us; }

 private:
  std::chrono::microseconds length_{0};
};

class PhaseWatch {
 public:
  /// Returns this process's phase if it has changed, but seldom enough to disturb no measurement.
  std::optional<io::Phase> news() {
    if (exec::Clock::now() < next_) return std::nullopt;
    io::Phase phase = io::current_phase();
    if (phase == last_) return std::nullopt;
    next_ = exec::in_seconds(phase.name == last_.name ? 0.5 : 0.1);
    return last_ = std::move(phase);
  }

 private:
  io::Phase last_;
  exec::Deadline next_;
};

/// It is made at its first task, and so on the thread that does the work.
Worker lazy_worker(const TaskType& type, const io::Json& setup) {
  return [&type, &setup, worker = Worker()](const io::Json& task) mutable {
    if (!worker) worker = type.make_worker(setup, 0);
    return worker(task);
  };
}

class Dispatcher {
 public:
  Dispatcher(Channel& channel, const TaskType& type, const io::Json& setup,
             const TaskSource& source, std::vector<io::ActivityTimes>& activity_ms)
      : channel_(channel),
        type_(type),
        setup_(setup),
        source_(source),
        activity_ms_(activity_ms),
        own_work_(0, source.own_worker ? source.own_worker : lazy_worker(type, setup)),
        has_setup_(channel.size()) {
    for (int round = 0; round < source.tasks_per_rank; ++round) {
      for (int rank = 0; rank < channel.size(); ++rank) free_ranks_.push_back(rank);
    }
  }

  void run() {
    guarded([&] { hand_out(); });
    while (under_way_ > 0) {
      guarded([&] {
        take_replies();
        if (source_.tick) source_.tick();
        io::throw_if_stop_requested();
      });
    }
    if (failure_) throw io::Error(*failure_);
  }

 private:
  void hand_out() {
    if (failure_) return;
    std::vector<io::Json> own;
    std::erase_if(free_ranks_, [&](int rank) {
      io::Json order = {{"task", source_.next(rank)}};
      if (order["task"].is_null()) return false;
      if (rank == 0) {
        own.push_back(std::move(order));
      } else {
        send_order(rank, std::move(order));
      }
      return true;
    });
    // Last, since that work may share this thread's core.
    for (io::Json& order : own) own_work_.give(std::move(order));
    under_way_ += own.size();
  }

  // A rank's first order names the type of its tasks, and the setup follows it.
  void send_order(int rank, io::Json order) {
    if (!packed_setup_.bytes) packed_setup_ = Channel::pack(setup_);
    if (!has_setup_[rank]) order["type"] = type_.name;
    channel_.send(rank, order);
    if (!has_setup_[rank]) channel_.send_packed(rank, packed_setup_);
    has_setup_[rank] = true;
    ++under_way_;
  }

  void take_replies() {
    const std::size_t before = under_way_;
    if (const auto reply = own_work_.wait_for_reply(pause_.next(channel_))) accept(0, *reply);
    bool has_work = false;
    const auto hear = [&](int rank, const io::Phase& phase) {
      if (source_.on_phase && source_.on_phase(rank, phase)) has_work = true;
    };
    if (const auto phase = own_phase_.news()) hear(0, *phase);
    io::Json reply;
    for (int rank = 0; channel_.receive(rank, reply);) {
      if (reply.contains("phase")) {
        hear(rank, {reply["phase"], reply["detail"], reply["done"]});
      } else {
        accept(rank, reply);
      }
    }
    if (under_way_ == before && !has_work) return;
    pause_.reset();
    hand_out();
  }

  void accept(int rank, const io::Json& reply) {
    if (is_letter(reply)) {
      pause_.reset();
      const int to = addressee_of(reply);
      return to == 0 ? deliver_letter(reply) : channel_.send(to, reply);
    }
    --under_way_;
    if (reply.contains("error")) {
      throw io::Error(reply["error"].get<std::string>(), reply["status"].get<io::ExitStatus>());
    }
    free_ranks_.push_back(rank);
    std::ranges::transform(activity_ms_[rank], reply["activities"].get<io::ActivityTimes>(),
                           activity_ms_[rank].begin(), std::plus());
    source_.collect(rank, reply["result"]);
  }

  template <class Action>
  void guarded(Action action) {
    try {
      action();
    } catch (...) {
      const io::Error error = current_failure();
      if (!failure_) stop_all();
      // A stop may be only the echo of an error that is still on its way.
      if (!failure_ || failure_->status() == io::ExitStatus::resumable) failure_ = error;
    }
  }

  void stop_all() {
    io::request_stop();
    for (int rank = 1; rank < channel_.size(); ++rank) channel_.send(rank, "stop");
  }

  Channel& channel_;
  const TaskType& type_;
  const io::Json& setup_;
  Channel::Packed packed_setup_;
  const TaskSource& source_;
  std::vector<io::ActivityTimes>& activity_ms_;
  TaskThread own_work_;
  Pause pause_;
  PhaseWatch own_phase_;
  std::vector<bool> has_setup_;
  /// A rank is listed once for each task that it can take.
  std::vector<int> free_ranks_;
  std::size_t under_way_ = 0;
  std::optional<io::Error> failure_;
};

}  // namespace

void Scheduler::run(const TaskType& type, const io::Json& setup, const TaskSource& source) {
  const auto start = exec::Clock::now();
  Dispatcher(channel_, type, setup, source, activity_ms_).run();
  in_tasks_ms_ += exec::ms_since(start);
}

std::vector<io::ActivityTimes> Scheduler::time_by_activity(const std::function<void()>& command) {
  activity_ms_.assign(size(), {});
  in_tasks_ms_ = 0;
  const auto start = exec::Clock::now();
  command();
  activity_ms_[0][static_cast<std::size_t>(io::Activity::other)] +=
      exec::ms_since(start) - in_tasks_ms_;
  return activity_ms_;
}

void Scheduler::for_each(const TaskType& type, const io::Json& setup, std::uint64_t count,
                         const std::function<io::Json(std::uint64_t)>& task,
                         const std::function<void(std::uint64_t, const io::Json&)>& collect,
                         const std::function<void()>& tick, const Worker& own_worker) {
  // A rank replies in the order in which it was given its tasks.
  std::vector<std::vector<std::uint64_t>> given(size());
  std::uint64_t next = 0;
  run(type, setup,
      {.next = [&](int rank) -> io::Json {
         // The last tasks go to whoever is free, so that all ranks end together.
         const bool is_last_round = count - next < static_cast<std::uint64_t>(size());
         if (next == count || (is_last_round && !given[rank].empty())) return nullptr;
         given[rank].push_back(next);
         return task(next++);
       },
       .collect =
           [&](int rank, const io::Json& result) {
             const std::uint64_t index = given[rank].front();
             given[rank].erase(given[rank].begin());
             collect(index, result);
           },
       .tick = tick,
       .tasks_per_rank = 2,
       .own_worker = own_worker});
}

void Scheduler::dismiss() {
  for (int rank = 1; rank < size(); ++rank) channel_.send(rank, "dismiss");
}

void serve(Channel& channel) {
  io::stop_on_signals();
  TaskThread work(channel.rank());
  io::Json without_setup;
  PhaseWatch own_phase;
  // A phase is sent only ahead of a reply, or nobody might be there to receive it.
  std::size_t unanswered = 0;
  for (Pause pause;;) {
    if (const auto phase = unanswered > 0 ? own_phase.news() : std::nullopt)
      channel.send(0, {{"phase", phase->name}, {"detail", phase->detail}, {"done", phase->done}});
    if (const auto reply = work.wait_for_reply(pause.next(channel))) {
      channel.send(0, *reply);
      if (!is_letter(*reply)) --unanswered;
      pause.reset();
    }
    io::Json message;
    for (int from = 0; channel.receive(from, message); pause.reset()) {
      if (!without_setup.is_null()) {
        without_setup["setup"] = std::exchange(message, {});
        work.give(std::exchange(without_setup, {}));
        ++unanswered;
      } else if (is_letter(message)) {
        deliver_letter(message);
      } else if (message == "dismiss") {
        return;
      } else if (message == "stop") {
        io::request_stop();
      } else if (message.contains("type")) {
        without_setup = std::exchange(message, {});
      } else {
        work.give(std::exchange(message, {}));
        ++unanswered;
      }
    }
  }
}

}  // namespace triplemill::jobs

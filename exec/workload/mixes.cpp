#include "exec/workload/mixes.hpp"

#include <future>

#include "exec/workload/session.hpp"

namespace triplemill::exec {
namespace {

struct Answer {
  std::optional<Reply> reply;
  std::optional<SystemFailure> failure;
};

class MixRun {
 public:
  MixRun(Session& session, const InstanceEnvironment& environment, std::size_t per_mix, const Mixes& mixes,
         const RunOptions& options)
      : session_(session),
        folder_(environment.folder.parent_path() / "replies"),
        mixes_(mixes),
        options_(options),
        costly_failures_(per_mix) {}

  /// One answer for each query.
  std::vector<Answer> ask_all(const std::vector<CheckedQuery>& queries) {
    make_empty_folder(folder_);
    std::ranges::fill(costly_failures_, 0);
    std::vector<Answer> answers(queries.size());
    const auto be_client = [&](std::size_t client) {
      for (std::size_t i = 0; i < queries.size(); ++i) {
        if (i / costly_failures_.size() % mixes_.clients == client) answers[i] = ask(queries[i], i);
      }
    };
    std::vector<std::future<void>> clients(mixes_.clients);
    for (std::size_t client = 0; client < clients.size(); ++client) {
      clients[client] = std::async(std::launch::async, be_client, client);
    }
    for (std::future<void>& client : clients) client.get();
    return answers;
  }

 private:
  // The system is restarted only once the other clients have their replies.
  Answer ask(const CheckedQuery& query, std::size_t position) {
    std::int64_t& failures = costly_failures_[position % costly_failures_.size()];
    std::unique_lock lock(mutex_);
    if (failures >= options_.give_up_after) return {.failure = given_up()};
    all_idle_.wait(lock, [&] { return !needs_recovery_ || asking_ == 0; });
    if (std::exchange(needs_recovery_, false)) session_.recover();
    Instance* instance = session_.instance();
    if (instance == nullptr) return {.failure = session_.cannot_load()};

    Answer answer;
    {
      const Turn turn(*this, lock);
      try {
        answer.reply = instance->ask(query.text, options_.timeout_s,
                                     folder_ / std::to_string(position), mixes_.clients == 1);
      } catch (const SystemFailure& failure) {
        answer.failure = failure;
      }
    }
    if (answer.failure) answer.failure = instance->diagnose(*answer.failure);
    const bool was_costly = answer.failure && is_costly(answer.failure->status);
    // One crash fails every client that is asking, and counts against the first one's query alone.
    if (!needs_recovery_) failures = was_costly ? failures + 1 : 0;
    needs_recovery_ = needs_recovery_ || was_costly;
    return answer;
  }

  // While it lives a client is asking, and the lock is open.
  class Turn {
   public:
    Turn(MixRun& run, std::unique_lock<std::mutex>& lock) : run_(run), lock_(lock) {
      ++run_.asking_;
      lock_.unlock();
    }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() {  // NOLINT(bugprone-exception-escape): the lock is known to be open.
      lock_.lock();
      --run_.asking_;
      run_.all_idle_.notify_all();
    }

   private:
    MixRun& run_;
    std::unique_lock<std::mutex>& lock_;
  };

  Session& session_;
  io::Path folder_;
  const Mixes& mixes_;
  const RunOptions& options_;
  std::mutex mutex_;
  std::condition_variable all_idle_;
  std::size_t asking_ = 0;
  bool needs_recovery_ = false;
  /// In a row, for each query of the mix.
  std::vector<std::int64_t> costly_failures_;
};

Measurement score_answer(const Answer& answer, const CheckedQuery& query, std::size_t mix) {
  Measurement row{.group = query.name, .values = {{"run", mix + 1}}};
  try {
    if (answer.failure) throw SystemFailure(*answer.failure);
    ExpectedAnswers expected(query.expectation);
    score_reply(*answer.reply, expected, row);
  } catch (const SystemFailure& failure) {
    row.fail(failure);
  }
  return row;
}

}  // namespace

Outcome run_mixes(const System& system, const InstanceEnvironment& environment, const std::vector<CheckedQuery>& timed,
                  const std::vector<CheckedQuery>& warmups, const Mixes& mixes,
                  const RunOptions& options) {
  const std::size_t per_mix = timed.size() / (mixes.count * mixes.clients);
  Session session(system, environment, options);
  MixRun run(session, environment, per_mix, mixes, options);
  run.ask_all(warmups);
  const std::vector<Answer> answers = run.ask_all(timed);

  // A query that failed counts as taking the whole time limit, so failing never raises the rate.
  std::vector<double> busy_ms(mixes.clients);
  for (std::size_t i = 0; i < timed.size(); ++i) {
    Measurement row = score_answer(answers[i], timed[i], i / per_mix);
    busy_ms[i / per_mix % mixes.clients] +=
        row.is_ok() ? row.values["time_ms"] : 1e3 * options.timeout_s;
    session.add(std::move(row));
  }
  Measurement total;
  for (const double ms : busy_ms)
    total.values["mixes_per_hour"] += 3.6e6 * static_cast<double>(mixes.count) / ms;
  return session.finish(std::move(total));
}

}  // namespace triplemill::exec

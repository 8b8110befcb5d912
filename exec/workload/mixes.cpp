// The workload of query mixes: clients that each ask all queries in turn, at the same time.
#include <future>

#include "exec/workload/reference.hpp"
#include "exec/workload/replies.hpp"
#include "exec/workload/session.hpp"
#include "io/base/log.hpp"

namespace triplemill::exec {
namespace {

struct Mixes {
  std::size_t clients = 1;
  /// For each client.
  std::size_t count = 10;
  std::size_t warmups = 1;
  std::uint64_t random_seed = 0;
};

struct Answer {
  std::optional<Reply> reply;
  std::optional<SystemFailure> failure;
};

class MixRun {
 public:
  MixRun(Session& session, const InstanceEnvironment& environment, std::size_t per_mix,
         const Mixes& mixes, const RunOptions& options)
      : session_(session),
        folder_(environment.folder.parent_path() / "replies"),
        mixes_(mixes),
        options_(options),
        per_mix_(per_mix) {}

  /// One answer for each query.
  std::vector<Answer> ask_all(const std::vector<CheckedQuery>& queries, std::string title) {
    title_ = std::move(title);
    count_ = queries.size();
    make_empty_folder(folder_);
    retries_.assign(per_mix_, RetryPolicy(options_));
    std::vector<Answer> answers(queries.size());
    const auto be_client = [&](std::size_t client) {
      for (std::size_t i = 0; i < queries.size(); ++i) {
        if (i / per_mix_ % mixes_.clients == client) answers[i] = ask(queries[i], i);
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
    RetryPolicy& retries = retries_[position % per_mix_];
    std::unique_lock lock(mutex_);
    if (retries.has_given_up()) return {.failure = RetryPolicy::given_up()};
    all_idle_.wait(lock, [&] { return !needs_recovery_ || asking_ == 0; });
    if (std::exchange(needs_recovery_, false)) session_.recover();
    Instance* instance = session_.instance();
    if (instance == nullptr) return {.failure = session_.cannot_load()};

    io::set_phase({title_, fmt::format("{} of mix {}", query.name, position / per_mix_ + 1),
                   static_cast<double>(position) / static_cast<double>(count_)});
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
    const Status status = answer.failure ? answer.failure->status : Status::ok;
    // One crash fails every client that is asking, and counts against the first one's query alone.
    if (!needs_recovery_) retries.record(status);
    needs_recovery_ = needs_recovery_ || is_costly(status);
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
  std::size_t per_mix_;
  /// These two describe the queries that are being asked.
  std::string title_;
  std::size_t count_ = 0;
  /// One for each query of the mix.
  std::vector<RetryPolicy> retries_;
};

Measurement score_answer(const Answer& answer, const System& system, const CheckedQuery& query,
                         std::size_t mix) {
  Measurement row{.group = query.name, .run = static_cast<std::int64_t>(mix + 1)};
  try {
    if (answer.failure) throw SystemFailure(*answer.failure);
    ExpectedAnswers expected(expectation_for(query, system));
    score_reply(*answer.reply, expected, row);
  } catch (const SystemFailure& failure) {
    row.fail(failure);
  }
  return row;
}

// `timed` and `warmups` hold their mixes one after another, and the clients take them in turn.
// Replies are scored after the last one, so that scoring disturbs no client.
Outcome run_mixes(const System& system, const InstanceEnvironment& environment,
                  const std::vector<CheckedQuery>& timed, const std::vector<CheckedQuery>& warmups,
                  const Mixes& mixes, const RunOptions& options) {
  const std::size_t per_mix = timed.size() / (mixes.count * mixes.clients);
  Session session(system, environment, options);
  MixRun run(session, environment, per_mix, mixes, options);
  run.ask_all(warmups, "warming up");
  const std::vector<Answer> answers = run.ask_all(timed, "running the mixes");
  io::set_phase({"checking the replies"});

  // A query that failed counts as taking the whole time limit, so failing never raises the rate.
  std::vector<double> busy_ms(mixes.clients);
  for (std::size_t i = 0; i < timed.size(); ++i) {
    Measurement row = score_answer(answers[i], system, timed[i], i / per_mix);
    busy_ms[i / per_mix % mixes.clients] +=
        row.is_ok() ? row.get("time_ms") : 1e3 * options.timeout_s;
    session.add(std::move(row));
  }
  Measurement total{io::RowKind::total};
  for (const double ms : busy_ms)
    total.values["mixes_per_hour"] += 3.6e6 * static_cast<double>(mixes.count) / ms;
  return session.finish(std::move(total));
}

class QueryMixes final : public Workload {
 public:
  explicit QueryMixes(const io::TomlNode& table) {
    table.allow_only({"clients", "count", "warmups", "seed"});
    if (const auto* n = table.find("clients")) mixes_.clients = n->integer(1, 256);
    if (const auto* n = table.find("count")) mixes_.count = n->integer(1, 10'000);
    if (const auto* n = table.find("warmups")) mixes_.warmups = n->integer(0, 10'000);
    if (const auto* n = table.find("seed")) mixes_.random_seed = n->integer(0, INT64_MAX);
  }

  void check_system(const System& system) const override {
    if (mixes_.clients == 1 || system.query.step.command.empty()) return;
    io::refuse(
        "{} answers through a command, which serves one client; leave it out, or set clients = 1",
        system.name);
  }

  void check_dataset(const DatasetTraits& dataset) const override {
    if (dataset.changes) io::refuse("[mixes] do not go with epochs; remove one");
  }

  [[nodiscard]] std::string fingerprint() const override {
    return fmt::format("|mixes {} {} {} {}", mixes_.clients, mixes_.count, mixes_.warmups,
                       mixes_.random_seed);
  }

  [[nodiscard]] Runner prepare(ScenarioData& data, const RunOptions& options,
                               const Reference* reference) const override {
    const std::size_t count = mixes_.count * mixes_.clients;
    std::vector<CheckedQuery> timed = data.queries(mixes_.random_seed, 0, count);
    data.derive_answers(0, timed);
    if (reference != nullptr) take_reference_answers(*reference, data, 0, timed);
    // The warm-ups get the later numbers, so that their count does not change what is timed.
    auto warmups = data.queries(mixes_.random_seed, count, mixes_.warmups * mixes_.clients);
    return [&, timed = std::move(timed), warmups = std::move(warmups)](const System& system) {
      return run_mixes(system, data.stage(system, 0).environment, timed, warmups, mixes_, options);
    };
  }

 private:
  Mixes mixes_;
};

}  // namespace

WorkloadType mixes_workload() {
  return {.name = "mixes",
          .description = "a study with [mixes]",
          .keys = {"mixes", "ontology", "query_files"},
          .is_chosen = [](const io::TomlNode& study,
                          const DatasetTraits&) { return study.find("mixes") != nullptr; },
          .read = [](const io::TomlNode& study) -> std::unique_ptr<Workload> {
            return std::make_unique<QueryMixes>(study.require("mixes"));
          }};
}

}  // namespace triplemill::exec

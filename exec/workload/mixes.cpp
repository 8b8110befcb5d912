// The workload of query mixes: clients that each ask all queries in turn, at the same time.
#include <future>

#include "exec/workload/reference.hpp"
#include "exec/workload/replies.hpp"
#include "exec/workload/timed_mixes.hpp"
#include "io/base/log.hpp"
#include "io/text/display.hpp"

namespace triplemill::exec {
namespace {

struct Answer {
  std::optional<Reply> reply;
  std::optional<SystemFailure> failure;
};

/// Runs a fixed number of mixes. Each client is a thread, and each request has a new connection.
class MixRun {
 public:
  MixRun(Session& session, io::Path folder, std::size_t clients, const RunOptions& options)
      : session_(session), folder_(std::move(folder)), clients_(clients), options_(options) {}

  /// The clients take the plan's first mixes in turn. Returns one answer for each request.
  std::vector<Answer> ask_all(const MixPlan& plan, std::size_t mixes, std::string title) {
    if (mixes == 0) return {};
    title_ = std::move(title);
    make_empty_folder(folder_);
    retries_.clear();
    const std::size_t per_mix = plan.mixes[0].size();
    std::vector<Answer> answers(mixes * per_mix);
    count_ = answers.size();
    const auto be_client = [&](std::size_t client) {
      for (std::size_t mix = client; mix < mixes; mix += clients_) {
        for (std::size_t i = mix * per_mix; const std::uint32_t query : plan.mixes[mix]) {
          answers[i] = ask(plan.queries[query], i);
          ++i;
        }
      }
    };
    std::vector<std::future<void>> clients(clients_);
    for (std::size_t client = 0; client < clients.size(); ++client) {
      clients[client] = std::async(std::launch::async, be_client, client);
    }
    for (std::future<void>& client : clients) client.get();
    return answers;
  }

 private:
  // The system is restarted only once the other clients have their replies.
  Answer ask(const CheckedQuery& query, std::size_t position) {
    std::unique_lock lock(mutex_);
    RetryPolicy& retries = retries_.try_emplace(query.name, options_).first->second;
    if (retries.has_given_up()) return {.failure = RetryPolicy::given_up()};
    all_idle_.wait(lock, [&] { return !needs_recovery_ || asking_ == 0; });
    if (std::exchange(needs_recovery_, false)) session_.recover();
    Instance* instance = session_.instance();
    if (instance == nullptr) return {.failure = session_.cannot_load()};

    io::set_phase(
        {title_, query.name, static_cast<double>(position) / static_cast<double>(count_)});
    Answer answer;
    {
      const Turn turn(*this, lock);
      try {
        answer.reply = instance->ask(query.text, options_.timeout_s,
                                     folder_ / std::to_string(position), clients_ == 1);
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
  std::size_t clients_;
  const RunOptions& options_;
  std::mutex mutex_;
  std::condition_variable all_idle_;
  std::size_t asking_ = 0;
  bool needs_recovery_ = false;
  /// These two describe the queries that are being asked.
  std::string title_;
  std::size_t count_ = 0;
  /// By the query's name.
  std::map<std::string, RetryPolicy> retries_;
};

Measurement score_answer(const Answer& answer, const System& system, const CheckedQuery& query) {
  Measurement row{.group = query.name};
  try {
    if (answer.failure) throw SystemFailure(*answer.failure);
    ExpectedAnswers expected(expectation_for(query, system));
    score_reply(*answer.reply, expected, row);
  } catch (const SystemFailure& failure) {
    row.fail(failure);
  }
  return row;
}

// Replies are scored after the last one, so that scoring disturbs no client.
Measurement run_counted_mixes(Session& session, const System& system, const MixPlan& timed,
                              const MixPlan& warmups, std::size_t clients, const Mixes& mixes,
                              const RunOptions& options, const io::Path& folder) {
  MixRun run(session, folder, clients, options);
  run.ask_all(warmups, mixes.warmups * clients, "warming up");
  const std::vector<Answer> answers =
      run.ask_all(timed, mixes.count * clients, "running the mixes");
  io::set_phase({"checking the replies"});
  Throughput throughput(clients, options.timeout_s);
  std::map<std::string, std::int64_t> runs;
  const std::size_t per_mix = timed.mixes[0].size();
  for (std::size_t i = 0; i < answers.size(); ++i) {
    const std::uint32_t query = timed.mixes[i / per_mix][i % per_mix];
    Measurement row = score_answer(answers[i], system, timed.queries[query]);
    row.run = ++runs[row.group];
    throughput.add(i / per_mix % clients, query, row.get("time_ms"), row);
    session.add(std::move(row));
  }
  return throughput.total(per_mix);
}

class QueryMixes final : public Workload {
 public:
  explicit QueryMixes(const io::TomlNode& table) {
    table.allow_only(
        {"clients", "count", "warmups", "seed", "duration_s", "shuffle", "variants", "weights"});
    if (const auto* n = table.find("duration_s")) {
      mixes_.duration_s = n->number(0.01, 1e6);
      mixes_.count = 1000;
    }
    if (const auto* list = table.find("clients")) read_clients(*list);
    if (const auto* n = table.find("count"))
      mixes_.count = n->integer(1, is_timed() ? 100'000 : 10'000);
    if (const auto* n = table.find("warmups")) mixes_.warmups = n->integer(0, 10'000);
    if (const auto* n = table.find("seed")) mixes_.random_seed = n->integer(0, INT64_MAX);
    if (const auto* wanted = table.find("shuffle")) mixes_.is_shuffled = wanted->boolean();
    if (const auto* wanted = table.find("variants")) mixes_.has_variants = wanted->boolean();
    if (const auto* weights = table.find("weights")) {
      for (const io::TomlNode& entry : weights->entries())
        mixes_.weights[entry.name] = entry.integer(0, 100);
    }
  }

  void check_system(const System& system) const override {
    if (is_timed() && io::lower_case(system.query.step.url.text()).starts_with("https:"))
      io::refuse(
          "mixes with duration_s cannot use https, as {} does; leave it out, or give a count",
          system.name);
    if (system.query.step.command.empty() || (most_clients() == 1 && !is_timed())) return;
    io::refuse(
        "{} answers through a command, which serves one client{}; leave it out, or set clients = "
        "1{}",
        system.name, is_timed() ? " and a count of mixes" : "",
        is_timed() ? " and remove duration_s" : "");
  }

  void check_dataset(const DatasetTraits& dataset) const override {
    if (dataset.changes) io::refuse("[mixes] do not go with epochs; remove one");
    if (mixes_.has_variants && !dataset.has_variations)
      io::refuse("only LUBM's queries have variants; remove 'variants', or write templates");
    if (mixes_.weights.empty()) return;
    io::Strings names = dataset.query_names();
    for (const auto& [name, weight] : mixes_.weights) {
      if (!io::contains(names, name))
        io::refuse("the mixes' weights name '{}', which the study does not run; {}", name,
                   io::suggest(name, names));
    }
    std::erase_if(names, [&](const std::string& name) {
      return mixes_.weights.contains(name) && mixes_.weights.at(name) == 0;
    });
    if (names.empty()) io::refuse("every query of the mixes weighs 0; give one a weight");
  }

  [[nodiscard]] std::vector<std::size_t> client_counts() const override {
    return is_axis_ ? mixes_.clients : std::vector<std::size_t>();
  }

  [[nodiscard]] bool has_column(const io::Measure& measure) const override {
    return Workload::has_column(measure) || measure.scope == io::Measure::Scope::mixes;
  }

  [[nodiscard]] std::map<std::string, std::string> settings() const override {
    io::Strings weights;
    for (const auto& [name, weight] : mixes_.weights)
      weights.push_back(fmt::format("{} = {}", name, weight));
    return {{"mixes.clients", is_axis_ ? "a list" : std::to_string(mixes_.clients[0])},
            {"mixes.count", std::to_string(mixes_.count)},
            {"mixes.warmups", std::to_string(mixes_.warmups)},
            {"mixes.seed", std::to_string(mixes_.random_seed)},
            {"mixes.duration_s", is_timed() ? io::number_text(mixes_.duration_s) : "not given"},
            {"mixes.shuffle", fmt::format("{}", mixes_.is_shuffled)},
            {"mixes.variants", fmt::format("{}", mixes_.has_variants)},
            {"mixes.weights", weights.empty() ? "not given" : io::join(weights)}};
  }

  // The first release's mixes keep theirs.
  [[nodiscard]] std::string fingerprint() const override {
    if (is_axis_ || is_timed() || mixes_.is_shuffled || mixes_.has_variants ||
        !mixes_.weights.empty())
      return Workload::fingerprint();
    return fmt::format("|mixes {} {} {} {}", mixes_.clients[0], mixes_.count, mixes_.warmups,
                       mixes_.random_seed);
  }

  [[nodiscard]] Runner prepare(ScenarioData& data, const RunOptions& options,
                               const Reference* reference) const override {
    MixPlan timed = plan_mixes(data, mixes_, 0, timed_mixes(most_clients()));
    data.derive_answers(0, timed.queries);
    if (reference != nullptr) take_reference_answers(*reference, data, 0, timed.queries);
    return [&, timed = std::move(timed)](const System& system) {
      const std::size_t clients = is_axis_ ? data.clients() : mixes_.clients[0];
      // The warm-ups get the later numbers, so that their count does not change what is timed.
      const MixPlan warmups =
          plan_mixes(data, mixes_, timed_mixes(clients), mixes_.warmups * clients);
      const InstanceEnvironment environment = data.stage(system, 0).environment;
      Session session(system, environment, options);
      const auto run = is_timed() ? run_timed_mixes : run_counted_mixes;
      return session.finish(run(session, system, timed, warmups, clients, mixes_, options,
                                environment.folder.parent_path() / "replies"));
    };
  }

  [[nodiscard]] std::string summary(std::span<const Measurement> rows) const override {
    return fmt::format("{} queries/s, {}", io::rounded(rows.back().get("queries_per_s")),
                       Workload::summary(rows));
  }

 private:
  void read_clients(const io::TomlNode& list) {
    is_axis_ = list.kind == io::TomlNode::Kind::list;
    mixes_.clients.clear();
    for (const io::TomlNode& entry : list.elements()) {
      const std::size_t clients = entry.integer(1, is_timed() ? 10'000 : 256);
      if (io::contains(mixes_.clients, clients))
        entry.refuse("{} is listed twice; remove one", clients);
      mixes_.clients.push_back(clients);
    }
    if (mixes_.clients.empty()) list.refuse("give a number of clients, or remove 'clients'");
  }

  [[nodiscard]] bool is_timed() const { return mixes_.duration_s > 0; }
  [[nodiscard]] std::size_t most_clients() const { return std::ranges::max(mixes_.clients); }
  [[nodiscard]] std::size_t timed_mixes(std::size_t clients) const {
    return is_timed() ? mixes_.count : mixes_.count * clients;
  }

  Mixes mixes_;
  /// True if the study gives a list of clients.
  bool is_axis_ = false;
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

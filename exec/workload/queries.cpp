// The workload of single queries: load the dataset, then run each query several times in a row.
#include "exec/workload/reference.hpp"
#include "exec/workload/replies.hpp"
#include "exec/workload/session.hpp"
#include "io/base/log.hpp"

namespace triplemill::exec {
namespace {

/// Measures the queries of one instance.
class QueryRuns {
 public:
  QueryRuns(Session& session, const RunOptions& options, std::uint64_t queries)
      : session_(session), options_(options), runs_left_(queries * options.runs) {}

  void measure(const CheckedQuery& query, ReplyScorer& scorer) {
    RetryPolicy retries(options_);
    warm_at_ = -1;
    bool follows_earlier_run = false;
    for (std::int64_t run = 1; run <= options_.runs; ++run, --runs_left_) {
      Measurement row{.group = query.name, .run = run};
      if (const Measurement* earlier = session_.earlier(row)) {
        if (!retries.has_given_up()) retries.record(status_named(earlier->status));
        follows_earlier_run = true;
        continue;
      }
      if (retries.has_given_up()) {
        row.fail(RetryPolicy::given_up());
      } else {
        const Status status = sample(query, scorer, row);
        retries.record(status);
        if (is_costly(status)) session_.recover();
      }
      if (std::exchange(follows_earlier_run, false) && row.message.empty() && !options_.is_cold)
        row.message = "the system was started again since the run before";
      session_.add(std::move(row));
      session_.check_disturbance();
    }
  }

 private:
  Status sample(const CheckedQuery& query, ReplyScorer& scorer, Measurement& row) {
    Instance* instance = options_.is_cold ? session_.cold_instance() : session_.instance();
    if (instance == nullptr) {
      row.fail(session_.cannot_load());
      return Status::skipped;
    }
    const std::string left = io::counted(runs_left_, "run") + " left";
    try {
      for (std::int64_t i = 0; i < options_.warmups && warm_at_ != session_.restarts(); ++i) {
        io::set_phase({query.name + ", warming up", left});
        instance->ask(query.text, options_.timeout_s);
      }
      warm_at_ = session_.restarts();
      io::set_phase({fmt::format("{}, run {} of {}", query.name, row.run, options_.runs), left});
      const Usage before = instance->usage();
      const Reply reply = instance->ask(query.text, options_.timeout_s);
      const Usage used = instance->usage().since(before);
      scorer.score(reply, row);
      row.set("cpu_ms", used.cpu_ms);
      row.set("disk_read_bytes", used.disk_read_bytes);
      return Status::ok;
    } catch (const SystemFailure& failure) {
      const SystemFailure cause = instance->diagnose(failure);
      row.fail(cause);
      return cause.status;
    }
  }

  Session& session_;
  const RunOptions& options_;
  std::uint64_t runs_left_;
  /// The number of restarts at which the query was last warmed up.
  std::int64_t warm_at_ = -1;
};

/// A query with what has been derived of its answers, which all systems and instances share.
struct SharedQuery {
  CheckedQuery query;
  /// By whether the system gets only a lower bound from the reference.
  std::map<bool, ReplyScorer> scorers;

  ReplyScorer& scorer_for(const System& system) {
    const bool may_infer_more =
        !query.reasoning.empty() && !reasons_as_much(query.reasoning, system.reasoning);
    return scorers.try_emplace(may_infer_more, expectation_for(query, system)).first->second;
  }
};

class Queries final : public Workload {
 public:
  [[nodiscard]] Growth growth() const override { return Growth::runs_and_queries; }

  [[nodiscard]] Runner prepare(ScenarioData& data, const RunOptions& options,
                               const Reference* reference) const override {
    std::vector<std::vector<SharedQuery>> by_epoch(data.epochs());
    for (std::uint64_t epoch = 0; epoch < by_epoch.size(); ++epoch) {
      std::vector<CheckedQuery> queries = data.queries();
      data.derive_answers(epoch, queries);
      if (reference != nullptr) take_reference_answers(*reference, data, epoch, queries);
      for (CheckedQuery& query : queries) by_epoch[epoch].push_back({std::move(query)});
    }
    return [&data, &options, by_epoch = std::move(by_epoch)](const System& system) mutable {
      // All updates are written first, so that no generating disturbs the system once it runs.
      std::vector<StagedEpoch> staged(by_epoch.size());
      for (std::uint64_t epoch = 0; epoch < staged.size(); ++epoch)
        staged[epoch] = data.stage(system, epoch);
      Session session(system, staged[0].environment, options, data.row_log());
      QueryRuns runs(session, options, by_epoch.size() * by_epoch[0].size());
      for (std::uint64_t epoch = 0; epoch < staged.size(); ++epoch) {
        if (epoch > 0) session.advance(staged[epoch].environment, staged[epoch].update);
        for (SharedQuery& shared : by_epoch[epoch])
          runs.measure(shared.query, shared.scorer_for(system));
      }
      return session.finish();
    };
  }
};

}  // namespace

WorkloadType queries_workload() {
  return {.name = "queries",
          .description = "single queries",
          .keys = {"runs", "warmups", "cache", "ontology", "query_files"},
          .is_chosen = [](const io::TomlNode&, const DatasetTraits&) { return true; },
          .read = [](const io::TomlNode&) -> std::unique_ptr<Workload> {
            return std::make_unique<Queries>();
          }};
}

}  // namespace triplemill::exec

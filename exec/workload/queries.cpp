// The workload of single queries: load the dataset, then run each query several times in a row.
#include "exec/workload/reference.hpp"
#include "exec/workload/replies.hpp"
#include "exec/workload/session.hpp"

namespace triplemill::exec {
namespace {

// `warm_at` is the number of restarts at which the query was last warmed up.
Status sample(Session& session, const CheckedQuery& query, const RunOptions& options,
              ExpectedAnswers& expected, std::optional<std::int64_t>& warm_at, Measurement& row) {
  Instance* instance = session.instance();
  if (instance == nullptr) {
    row.fail(session.cannot_load());
    return Status::skipped;
  }
  try {
    for (std::int64_t i = 0; i < options.warmups && warm_at != session.restarts(); ++i) {
      instance->ask(query.text, options.timeout_s);
    }
    warm_at = session.restarts();
    const double cpu_before = instance->cpu_ms();
    const Reply reply = instance->ask(query.text, options.timeout_s);
    const double cpu_used = instance->cpu_ms_since(cpu_before);
    score_reply(reply, expected, row);
    row.set("cpu_ms", cpu_used);
    return Status::ok;
  } catch (const SystemFailure& failure) {
    const SystemFailure cause = instance->diagnose(failure);
    row.fail(cause);
    return cause.status;
  }
}

void measure(Session& session, const System& system, const CheckedQuery& query,
             const RunOptions& options) {
  ExpectedAnswers expected(expectation_for(query, system));
  std::optional<std::int64_t> warm_at;
  RetryPolicy retries(options);
  for (std::int64_t run = 1; run <= options.runs; ++run) {
    Measurement row{.group = query.name, .run = run};
    if (retries.has_given_up()) {
      row.fail(RetryPolicy::given_up());
    } else {
      const Status status = sample(session, query, options, expected, warm_at, row);
      retries.record(status);
      if (is_costly(status)) session.recover();
    }
    session.add(std::move(row));
    session.check_disturbance();
  }
}

class Queries final : public Workload {
 public:
  [[nodiscard]] Runner prepare(ScenarioData& data, const RunOptions& options,
                               const Reference* reference) const override {
    std::vector by_epoch(data.epochs(), data.queries());
    for (std::uint64_t epoch = 0; epoch < by_epoch.size(); ++epoch) {
      data.derive_answers(epoch, by_epoch[epoch]);
      if (reference != nullptr) take_reference_answers(*reference, data, epoch, by_epoch[epoch]);
    }
    return [&data, &options, by_epoch = std::move(by_epoch)](const System& system) {
      // All epochs are staged first, so that no generating disturbs the system once it runs.
      std::vector<StagedEpoch> staged(by_epoch.size());
      for (std::uint64_t epoch = 0; epoch < staged.size(); ++epoch)
        staged[epoch] = data.stage(system, epoch);
      Session session(system, staged[0].environment, options);
      for (std::uint64_t epoch = 0; epoch < staged.size(); ++epoch) {
        if (epoch > 0) session.advance(staged[epoch].environment, staged[epoch].update);
        for (const CheckedQuery& query : by_epoch[epoch]) measure(session, system, query, options);
      }
      return session.finish();
    };
  }
};

}  // namespace

WorkloadType queries_workload() {
  return {.name = "queries",
          .description = "single queries",
          .keys = {"runs", "warmups", "ontology", "query_files"},
          .is_chosen = [](const io::TomlNode&, const DatasetTraits&) { return true; },
          .read = [](const io::TomlNode&) -> std::unique_ptr<Workload> {
            return std::make_unique<Queries>();
          }};
}

}  // namespace triplemill::exec

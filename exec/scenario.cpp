#include "exec/scenario.hpp"

namespace triplemill::exec {
namespace {

class Scenario {
 public:
  Scenario(const System& system, const Site& site, const Procedure& procedure)
      : system_(system), site_(site), procedure_(procedure) {}

  Outcome run(const std::vector<CheckedQuery>& queries) {
    outcome_.rows.push_back(bring_up());
    for (const CheckedQuery& query : queries) measure(query);
    outcome_.rows.push_back(summarise());
    if (instance_) instance_->stop();
    instance_.reset();
    return std::move(outcome_);
  }

 private:
  Measurement bring_up() {
    Measurement row{std::string(load_group)};
    instance_.emplace(system_, site_, meter_, outcome_.log);
    try {
      instance_->start(in_seconds(procedure_.load_timeout_s));
      const Deadline deadline = in_seconds(procedure_.load_timeout_s);
      const double cpu_before = instance_->cpu_ms();
      const auto start = Clock::now();
      instance_->run(system_.load, deadline);
      const auto loaded = Clock::now();
      instance_->run(system_.reason, deadline);
      if (!system_.reason.empty()) row.set("reason_ms", ms_since(loaded));
      if (!system_.load.empty()) {
        row.set("load_ms", ms_since(start));
        row.set("load_cpu_ms", instance_->cpu_ms_since(cpu_before));
      }
      row.set("repository_bytes", instance_->repository_bytes());
    } catch (const SystemFailure& failure) {
      row.fail(instance_->diagnose(failure));
      cannot_load_ = "the system did not load: " + row.message;
      instance_.reset();
    }
    return row;
  }

  void measure(const CheckedQuery& query) {
    AnswerKey key(query.expectation);
    is_warm_ = false;
    std::int64_t costly_failures = 0;
    for (std::int64_t run = 1; run <= procedure_.runs; ++run) {
      Measurement row{.group = query.name, .values = {{"run", run}}};
      if (costly_failures >= procedure_.give_up_after) {
        row.fail(given_up());
      } else if (!restart_if_needed()) {
        row.fail({Status::skipped, cannot_load_});
      } else if (is_costly(sample(query, key, row))) {
        ++costly_failures;
        // After a timeout the server may still be at work, which would slow all that follows.
        if (system_.has_server()) instance_.reset();
        may_be_busy_ = system_.is_external();
      } else {
        costly_failures = 0;
      }
      if (may_be_busy_ && row.is_ok())
        row.message = "the endpoint may still be at work on a query that timed out";
      outcome_.rows.push_back(std::move(row));
    }
  }

  bool restart_if_needed() {
    if (!instance_ && cannot_load_.empty()) {
      ++restarts_;
      is_warm_ = false;
      bring_up();
    }
    return instance_.has_value();
  }

  Status sample(const CheckedQuery& query, AnswerKey& key, Measurement& row) {
    try {
      for (std::int64_t i = 0; i < procedure_.warmups && !is_warm_; ++i) {
        instance_->ask(query.text, procedure_.timeout_s);
      }
      is_warm_ = true;
      const double cpu_before = instance_->cpu_ms();
      const Reply reply = instance_->ask(query.text, procedure_.timeout_s);
      const double cpu_used = instance_->cpu_ms_since(cpu_before);
      score_reply(reply, key, row);
      row.set("cpu_ms", cpu_used);
      return Status::ok;
    } catch (const SystemFailure& failure) {
      const SystemFailure cause = instance_->diagnose(failure);
      row.fail(cause);
      return cause.status;
    }
  }

  Measurement summarise() {
    Measurement total{std::string(total_group)};
    const auto failed = std::ranges::find_if_not(outcome_.rows, &Measurement::is_ok);
    if (failed != outcome_.rows.end()) {
      total.status = failed->status;
      total.message = failed->group + ": " + failed->message;
    }
    total.set("restarts", restarts_);
    if (!system_.is_external()) {
      total.set("total_cpu_ms", meter_.cpu_ms());
      total.set("peak_memory_bytes", static_cast<double>(meter_.peak_resident_bytes()));
    }
    return total;
  }

  const System& system_;
  const Site& site_;
  const Procedure& procedure_;
  Outcome outcome_;
  Meter meter_;
  std::optional<Instance> instance_;
  /// Why there is no use in starting the system again.
  std::string cannot_load_;
  double restarts_ = 0;
  bool is_warm_ = false;
  bool may_be_busy_ = false;
};

}  // namespace

void score_reply(const Reply& reply, AnswerKey& key, Measurement& row) {
  Score score;
  try {
    score = key.score(reply.file, reply.format);
  } catch (const io::BadResults& bad) {
    throw SystemFailure(bad.cut_short ? Status::truncated : Status::malformed,
                        fmt::format("bad reply: {}", bad.what()));
  }
  row.set_counts(score);
  // Both signs also come with whole replies, so they count only when rows are missing.
  if (score.completeness() < 1 && !reply.cut_notice.empty()) {
    throw SystemFailure(Status::truncated, "the system cut the reply: " + reply.cut_notice);
  }
  if (score.completeness() < 1 && score.lacks_line_end) {
    throw SystemFailure(Status::truncated, "the reply stops within a line");
  }
  row.set_quality(score);
  row.set("time_ms", reply.time_ms);
  row.set("first_byte_ms", reply.first_byte_ms);
  row.set("reply_bytes", static_cast<double>(file_size(reply.file)));
}

Outcome run_scenario(const System& system, const Site& site,
                     const std::vector<CheckedQuery>& queries, const Procedure& procedure) {
  return Scenario(system, site, procedure).run(queries);
}

void take_reference_answers(const System& system, const Site& site, const Procedure& procedure,
                            const io::Path& folder, std::vector<CheckedQuery>& queries) {
  Meter meter;
  std::string log;
  Instance instance(system, site, meter, log);
  std::string step = "load";
  try {
    instance.start(in_seconds(procedure.load_timeout_s));
    instance.run(system.load, in_seconds(procedure.load_timeout_s));
    instance.run(system.reason, in_seconds(procedure.load_timeout_s));
    for (CheckedQuery& query : queries) {
      step = query.name;
      const Reply reply = instance.ask(query.text, procedure.load_timeout_s);
      if (!reply.cut_notice.empty())
        throw SystemFailure(Status::truncated, "it cut the reply: " + reply.cut_notice);
      const io::Path file = folder / std::to_string(&query - queries.data());
      rename(reply.file, file);
      query.expectation.rows = [file, format = reply.format,
                                variables = query.expectation.variables](const io::RowSink& sink) {
        io::read_results(file, format, variables, sink);
      };
      query.expectation.rows([](io::Row) {});  // So that a bad key is not blamed on another system.
    }
  } catch (const SystemFailure& failure) {
    throw SystemFailure(failure.status, step + ": " + instance.diagnose(failure).what());
  } catch (const io::BadResults& bad) {
    throw SystemFailure(Status::malformed, step + ": " + bad.what());
  }
  instance.stop();
}

}  // namespace triplemill::exec

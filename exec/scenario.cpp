#include "exec/scenario.hpp"

#include <cmath>

#include "exec/status.hpp"
#include "io/stop.hpp"

namespace triplemill::exec {
namespace {

// A broken connection is noticed a moment before the end of the process behind it.
constexpr double crash_patience_s = 0.3;

const std::string ok(name_of(Status::ok));

void mark_failed(Measurement& row, const SystemFailure& failure) {
  row.status = name_of(failure.status);
  row.message = failure.what();
}

void add_score(const Reply& reply, AnswerKey& key, Measurement& row) {
  Score score;
  try {
    score = key.score(reply.file, reply.format);
  } catch (const io::BadResults& bad) {
    throw SystemFailure(bad.cut_short ? Status::truncated : Status::malformed,
                        fmt::format("bad reply: {}", bad.what()));
  }
  row.values.insert({{"rows", score.rows},
                     {"distinct_rows", score.distinct_rows},
                     {"correct_rows", score.correct_rows},
                     {"expected_rows", score.expected_rows}});
  // Both signs also come with whole replies, so they count only when rows are missing.
  if (score.completeness() < 1 && !reply.cut_notice.empty()) {
    throw SystemFailure(Status::truncated, "the system cut the reply: " + reply.cut_notice);
  }
  if (score.completeness() < 1 && score.lacks_line_end) {
    throw SystemFailure(Status::truncated, "the reply stops within a line");
  }
  row.values.insert({{"time_ms", reply.time_ms},
                     {"first_byte_ms", reply.first_byte_ms},
                     {"reply_bytes", file_size(reply.file)},
                     {"completeness", score.completeness()},
                     {"soundness", score.soundness()}});
}

class Scenario {
 public:
  Scenario(const System& system, const Site& site, const Procedure& procedure)
      : system_(system), site_(site), procedure_(procedure) {}

  Outcome run(const std::vector<CheckedQuery>& queries) {
    outcome_.rows.push_back(bring_up());
    for (const CheckedQuery& query : queries) measure(query);
    Measurement total = summarise();
    shut_down();
    outcome_.rows.push_back(std::move(total));
    for (Measurement& row : outcome_.rows) {
      std::erase_if(row.values, [](const auto& entry) { return std::isnan(entry.second); });
    }
    return std::move(outcome_);
  }

 private:
  Measurement bring_up() {
    Measurement row{std::string(load_group), ok};
    try {
      instance_.emplace(system_, site_, meter_, outcome_.log);
      instance_->start(in_seconds(procedure_.load_timeout_s));
      const Deadline deadline = in_seconds(procedure_.load_timeout_s);
      const double cpu_before = cpu_ms();
      const auto start = Clock::now();
      instance_->run(system_.load, deadline);
      const auto loaded = Clock::now();
      instance_->run(system_.reason, deadline);
      if (!system_.reason.empty()) row.values["reason_ms"] = ms_since(loaded);
      if (!system_.load.empty()) {
        row.values["load_ms"] = ms_since(start);
        row.values["load_cpu_ms"] = cpu_ms() - cpu_before;
      }
      row.values["repository_bytes"] = instance_->repository_bytes();
    } catch (const SystemFailure& failure) {
      mark_failed(row, diagnose(failure));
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
      Measurement row{query.name, ok, "", {{"run", run}}};
      if (costly_failures >= procedure_.give_up_after) {
        mark_failed(row, {Status::skipped, "given up after timeouts or crashes"});
      } else if (!restart_if_needed()) {
        mark_failed(row, {Status::skipped, cannot_load_});
      } else {
        const Status status = sample(query, key, row);
        const bool is_costly = status == Status::timeout || status == Status::crashed;
        costly_failures = is_costly ? costly_failures + 1 : 0;
        // After a timeout the server may still be at work, which would slow all that follows.
        if (is_costly && system_.has_server()) instance_.reset();
      }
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
      const double cpu_before = cpu_ms();
      const Reply reply = instance_->ask(query.text, procedure_.timeout_s);
      const double cpu_used = cpu_ms() - cpu_before;
      add_score(reply, key, row);
      row.values["cpu_ms"] = cpu_used < 0 ? 0 : cpu_used;
      return Status::ok;
    } catch (const SystemFailure& failure) {
      const SystemFailure cause = diagnose(failure);
      mark_failed(row, cause);
      return cause.status;
    }
  }

  SystemFailure diagnose(const SystemFailure& failure) {
    const bool may_be_crash = failure.status != Status::timeout;
    const auto crash = instance_->crash(may_be_crash ? crash_patience_s : 0);
    // The signal that stops us may have reached the system too, which is no fault of the system's.
    io::throw_if_stop_requested();
    return crash ? SystemFailure(Status::crashed, *crash) : failure;
  }

  Measurement summarise() {
    Measurement total{std::string(total_group), ok};
    const auto failed = std::ranges::find_if(
        outcome_.rows, [](const Measurement& row) { return row.status != ok; });
    if (failed != outcome_.rows.end()) {
      total.status = failed->status;
      total.message = failed->group + ": " + failed->message;
    }
    total.values = {{"restarts", restarts_}, {"total_cpu_ms", cpu_ms()}};
    if (!system_.is_external()) {
      total.values["peak_memory_bytes"] = static_cast<double>(meter_.peak_resident_bytes());
    }
    return total;
  }

  void shut_down() {
    try {
      if (instance_) instance_->stop();
    } catch (const SystemFailure& failure) {
      outcome_.log += fmt::format("--- stop\n{}\n", failure.what());
    } catch (const io::Stopped&) {
      // Ignored: all is measured, so the scenario is worth keeping.
    }
    instance_.reset();
  }

  double cpu_ms() { return system_.is_external() ? io::missing : meter_.cpu_ms(); }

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
};

}  // namespace

Outcome run_scenario(const System& system, const Site& site,
                     const std::vector<CheckedQuery>& queries, const Procedure& procedure) {
  return Scenario(system, site, procedure).run(queries);
}

}  // namespace triplemill::exec

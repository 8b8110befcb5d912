#include "exec/session.hpp"

namespace triplemill::exec {

Session::Session(const System& system, const Site& site, const Procedure& procedure)
    : system_(system), site_(site), procedure_(procedure) {
  outcome_.rows.push_back(bring_up());
}

Measurement Session::bring_up() {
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

Instance* Session::instance() {
  if (!instance_ && cannot_load_.empty()) {
    ++restarts_;
    bring_up();
  }
  return instance_ ? &*instance_ : nullptr;
}

void Session::recover() {
  if (system_.has_server()) instance_.reset();
  may_be_busy_ = system_.is_external();
}

void Session::add(Measurement row) {
  if (may_be_busy_ && row.is_ok())
    row.message = "the endpoint may still be at work on a query that timed out";
  outcome_.rows.push_back(std::move(row));
}

Outcome Session::finish(Measurement total) {
  total.group = total_group;
  const auto failed = std::ranges::find_if_not(outcome_.rows, &Measurement::is_ok);
  if (failed != outcome_.rows.end()) {
    total.status = failed->status;
    total.message = failed->group + ": " + failed->message;
  }
  total.set("restarts", static_cast<double>(restarts_));
  if (!system_.is_external()) {
    total.set("total_cpu_ms", meter_.cpu_ms());
    total.set("peak_memory_bytes", static_cast<double>(meter_.peak_resident_bytes()));
  }
  outcome_.rows.push_back(std::move(total));
  if (instance_) instance_->stop();
  instance_.reset();
  return std::move(outcome_);
}

}  // namespace triplemill::exec

#include "exec/workload/session.hpp"

namespace triplemill::exec {
namespace {

// The kernel's counters are too coarse for a single quick query.
constexpr double least_checked_ms = 1000;

}  // namespace

Session::Session(const System& system, const InstanceEnvironment& environment,
                 const RunOptions& options)
    : system_(system), environment_(&environment), options_(options), meter_(system.is_external()) {
  at_start_ = read_counters();
  outcome_.rows.push_back(bring_up());
  at_earlier_check_ = at_check_ = read_counters();
}

NodeReading Session::read_counters() { return read_node(environment_->cores, meter_.cpu_ms()); }

void Session::check_disturbance() {
  if (ms_since(at_check_.time) >= least_checked_ms) mark_runs();
}

void Session::mark_runs() {
  const NodeReading now = read_counters();
  const bool is_short = ms_between(at_check_.time, now.time) < least_checked_ms;
  const Disturbance found = disturbance_between(is_short ? at_earlier_check_ : at_check_, now);
  for (; checked_rows_ < outcome_.rows.size(); ++checked_rows_) {
    Measurement& row = outcome_.rows[checked_rows_];
    if (row.is_run() && row.status != name_of(Status::skipped)) row.set_disturbance(found);
  }
  at_earlier_check_ = std::exchange(at_check_, now);
}

Measurement Session::bring_up() {
  Measurement row{io::RowKind::load};
  instance_.emplace(system_, *environment_, meter_, outcome_.log);
  NodeReading before = read_counters();
  try {
    instance_->start(in_seconds(options_.load_timeout_s));
    const Deadline deadline = in_seconds(options_.load_timeout_s);
    before = read_counters();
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
  row.set_disturbance(disturbance_between(before, read_counters()));
  return row;
}

Instance* Session::instance() {
  if (!instance_ && cannot_load_.empty()) {
    ++restarts_;
    bring_up();
  }
  return instance_ ? &*instance_ : nullptr;
}

void Session::advance(const InstanceEnvironment& environment, const io::Path& update) {
  environment_ = &environment;
  Measurement row{io::RowKind::update};
  const NodeReading before = read_counters();
  if (instance_ && !system_.update.empty()) {
    row = apply(update);
  } else if (cannot_load_.empty()) {
    if (instance_) instance_->stop();
    const Measurement load = bring_up();
    row.status = load.status;
    row.message = load.is_ok() ? "loaded anew" : load.message;
    row.set("update_ms", load.get("load_ms"));
  } else {
    row.fail(cannot_load());
  }
  row.set_disturbance(disturbance_between(before, read_counters()));
  row.epoch = ++epoch_;
  outcome_.rows.push_back(std::move(row));
}

Measurement Session::apply(const io::Path& update) {
  Measurement row{io::RowKind::update};
  try {
    const Deadline deadline = in_seconds(options_.load_timeout_s);
    const auto start = Clock::now();
    instance_->run_on({update}, system_.update, deadline);
    instance_->run(system_.reason, deadline);
    row.set("update_ms", ms_since(start));
  } catch (const SystemFailure& failure) {
    row.fail(instance_->diagnose(failure));
    // It may be half done. Only a system of our own can be started again with the right data.
    instance_.reset();
    if (system_.is_external()) cannot_load_ = "the update failed: " + row.message;
  }
  return row;
}

void Session::recover() {
  if (system_.has_server()) instance_.reset();
  may_be_busy_ = system_.is_external();
}

void Session::add(Measurement row) {
  if (may_be_busy_ && row.is_ok())
    row.message = "the endpoint may still be at work on a query that timed out";
  row.epoch = epoch_;
  outcome_.rows.push_back(std::move(row));
}

Outcome Session::finish(Measurement total) {
  const auto failed = std::ranges::find_if_not(outcome_.rows, &Measurement::is_ok);
  if (failed != outcome_.rows.end()) {
    total.status = failed->status;
    total.message = failed->group + ": " + failed->message;
  }
  mark_runs();
  Disturbance whole = disturbance_between(at_start_, at_check_);
  whole.is_serious = std::ranges::any_of(outcome_.rows, &Measurement::is_disturbed);
  total.set_disturbance(whole);
  total.set("restarts", static_cast<double>(restarts_));
  total.set("total_cpu_ms", meter_.cpu_ms());
  total.set("peak_memory_bytes", meter_.peak_resident_bytes());
  outcome_.rows.push_back(std::move(total));
  if (instance_) instance_->stop();
  instance_.reset();
  return std::move(outcome_);
}

}  // namespace triplemill::exec

#include "exec/workload/session.hpp"

#include "io/base/log.hpp"
#include "io/text/display.hpp"

namespace triplemill::exec {
namespace {

// The kernel's counters are too coarse for a single quick query.
constexpr double least_checked_ms = 1000;

void add_to(Measurement& row, io::MeasureId measure, double value) {
  row.set(measure, value + (row.has(measure) ? row.get(measure) : 0));
}

// A store keeps its load's row, and with it what the load adds to the row `total`.
Measurement row_of(const Load& load) {
  Measurement row{.kind = io::RowKind::load, .load_id = load.id};
  for (const auto& [name, value] : load.measures) {
    if (const io::Measure* known = io::find_named(io::measures, name))
      row.set(io::MeasureId(*known), value);
  }
  return row;
}

std::string origin_of(const Store& store) {
  const StoreLabel& label = store.label();
  return fmt::format("loaded at {} on {}, with {} and {} of memory", store.load().finished,
                     label.host, io::counted(label.cores, "core"),
                     io::byte_size(label.memory_bytes));
}

}  // namespace

Session::Session(const System& system, const InstanceEnvironment& environment,
                 const RunOptions& options, RowLog rows)
    : system_(system),
      environment_(&environment),
      options_(options),
      rows_(std::move(rows)),
      meter_(system.is_external(), environment.budget_bytes, environment.nodes.others) {
  if (environment.store) store_.emplace(*environment.store);
  if (store_ && store_->is_loaded() && environment.on_lines)
    environment.on_lines(store_->load().lines);
  const bool is_continued = rows_.find(carried_) != nullptr;
  if (is_continued) {
    carried_ = *rows_.find(carried_);
  } else if (store_ && store_->is_loaded()) {
    const Measurement load = row_of(store_->load());
    carried_.set("total_cpu_ms", load.get("total_cpu_ms"));
    carried_.set("peak_memory_bytes", load.get("peak_memory_bytes"));
  }
  at_start_ = read_counters();
  const Measurement load = bring_up();
  if (const Measurement* earlier = rows_.find(load); earlier == nullptr || !earlier->is_ok())
    rows_.put(load);
  // An instance that was not interrupted would not have started or loaded this once more.
  if (is_continued) add_to(carried_, "total_cpu_ms", -meter_.cpu_ms());
  rows_.put(running_total());
  at_earlier_check_ = at_check_ = read_counters();
}

NodeReading Session::read_counters() {
  NodeReading reading = read_node(environment_->cores, meter_.usage_on_this_node().cpu_ms);
  if (OtherNodes* others = environment_->nodes.others) reading.others = others->read_counters();
  return reading;
}

void Session::check_disturbance() {
  if (ms_since(at_check_.time) < least_checked_ms) return;
  mark_runs();
  rows_.put(running_total());
}

void Session::mark_runs() {
  const NodeReading now = read_counters();
  const bool is_short = ms_between(at_check_.time, now.time) < least_checked_ms;
  const Disturbance found = disturbance_between(is_short ? at_earlier_check_ : at_check_, now);
  for (Measurement& row : unchecked_) row.set_disturbance(found);
  rows_.put(std::exchange(unchecked_, {}));
  at_earlier_check_ = std::exchange(at_check_, now);
}

void Session::launch(bool to_load) {
  instance_.reset();
  instance_.emplace(system_, *environment_, meter_, log_, store_ ? &*store_ : nullptr);
  has_answered_ = false;
  // What a system has mapped can no longer be dropped.
  if (options_.is_cold && store_ && store_->is_loaded()) instance_->drop_page_cache();
  const auto start = Clock::now();
  instance_->start(in_seconds(options_.load_timeout_s), to_load);
  start_stop_ms_ += ms_since(start);
}

void Session::serve() {
  const auto start = Clock::now();
  instance_->serve(in_seconds(options_.load_timeout_s));
  start_stop_ms_ += ms_since(start);
}

void Session::warn_of_open_ports() const {
  static std::set<std::string> warned;
  if (system_.may_open_ports || warned.contains(system_.name)) return;
  const io::Strings open = instance_->open_addresses();
  if (open.empty()) return;
  warned.insert(system_.name);
  io::warn(
      "other machines can reach {} at {}; bind it to 127.0.0.1, or write listens = \"everywhere\" "
      "in its file to hide it in a network namespace",
      system_.name, io::join(open));
}

void Session::stop() {
  const auto start = Clock::now();
  if (instance_) instance_->stop();
  instance_.reset();
  start_stop_ms_ += ms_since(start);
}

void Session::load(Measurement& row) {
  launch(true);
  if (!system_.load.empty()) ++loads_;
  const double empty_bytes = instance_->used_bytes();
  const NodeReading before = read_counters();
  try {
    const Deadline deadline = in_seconds(options_.load_timeout_s);
    const double cpu_before = instance_->cpu_ms();
    const auto start = Clock::now();
    instance_->load(deadline);
    if (!system_.load.empty()) {
      row.set("load_ms", ms_since(start));
      row.set("load_cpu_ms", instance_->cpu_ms_since(cpu_before));
    }
    const bool reasons = !system_.reason.empty() && !(store_ && system_.reasons_in_memory);
    if (reasons || !store_ || system_.used_bytes) serve();
    if (reasons) reason(row, deadline);
  } catch (const SystemFailure&) {
    row.set_disturbance(disturbance_between(before, read_counters()));
    throw;
  }
  row.set_disturbance(disturbance_between(before, read_counters()));
  row.set("repository_bytes", instance_->repository_bytes());
  row.set("net_repository_bytes", std::max(instance_->used_bytes() - empty_bytes, 0.0));
}

void Session::reason(Measurement& row, Deadline deadline) {
  io::set_phase({"reasoning"});
  const double cpu_before = instance_->cpu_ms();
  const auto start = Clock::now();
  instance_->run(system_.reason, deadline);
  row.set("reason_ms", ms_since(start));
  if (system_.load.empty()) return;
  add_to(row, "load_ms", row.get("reason_ms"));
  add_to(row, "load_cpu_ms", instance_->cpu_ms_since(cpu_before));
}

void Session::fill_store(Measurement& row) {
  store_->clear();
  const double cpu_before = meter_.cpu_ms();
  load(row);
  const auto start = Clock::now();
  instance_->close_store(in_seconds(options_.load_timeout_s));
  Load load{.lines = instance_->lines()};
  instance_.reset();
  start_stop_ms_ += ms_since(start);
  for (const auto& [measure, value] : row.values) load.measures.emplace(measure.name(), value);
  load.measures["total_cpu_ms"] = meter_.cpu_ms() - cpu_before;
  load.measures["peak_memory_bytes"] = meter_.peak_resident_bytes();
  store_->seal(std::move(load));
}

void Session::finish_start(Measurement& row) {
  row = row_of(store_->load());
  row.values.erase("total_cpu_ms");
  row.values.erase("peak_memory_bytes");
  if (loads_ == 0) {
    row.message = origin_of(*store_);
    row.occasion = {.host = store_->label().host,
                    .cores = store_->label().cores,
                    .started = store_->load().finished};
  }
  if (system_.reasons_in_memory && !system_.reason.empty())
    reason(row, in_seconds(options_.load_timeout_s));
}

Measurement Session::bring_up() {
  Measurement row{io::RowKind::load};
  const bool was_loaded = store_ && store_->is_loaded();
  bool may_be_broken = was_loaded;
  try {
    if (store_ && !was_loaded) fill_store(row);
    if (store_) launch();
    may_be_broken = false;
    store_ ? finish_start(row) : load(row);
    repeat_updates();
    warn_of_open_ports();
    return row;
  } catch (const SystemFailure& failure) {
    row.fail(instance_->diagnose(failure));
    instance_.reset();
  }
  for (const io::MeasureId measure : {io::MeasureId("load_ms"), io::MeasureId("load_cpu_ms")})
    row.values.erase(measure);
  row.load_id.clear();
  // A crash may have broken the store. But so much else can stop a start that a kept one stays.
  may_be_broken = may_be_broken && row.status != name_of(Status::out_of_memory);
  if (may_be_broken && !store_->place().is_kept) {
    store_->invalidate();
    return bring_up();
  }
  if (may_be_broken) {
    row.message += fmt::format("; if its kept store is broken, remove it with `{}`",
                               removal_command(store_->place().folder));
  }
  cannot_load_ = "the system did not load: " + row.message;
  return row;
}

Instance* Session::instance() {
  if (!instance_ && cannot_load_.empty()) {
    ++restarts_;
    bring_up();
    rows_.put(running_total());
  }
  return instance_ ? &*instance_ : nullptr;
}

Instance* Session::cold_instance() {
  if (instance_ && has_answered_ && system_.has_server()) {
    stop();
    bring_up();
  }
  if (instance() == nullptr) return nullptr;
  instance_->drop_page_cache();
  has_answered_ = true;
  return &*instance_;
}

void Session::advance(const InstanceEnvironment& environment, const io::Path& update) {
  environment_ = &environment;
  Measurement row{io::RowKind::update};
  const NodeReading before = read_counters();
  // An update need not survive a kill, so from here on a restart loads the epoch's data.
  if (store_) store_->invalidate();
  if (instance_ && !system_.update.empty()) {
    row = apply(update);
  } else if (cannot_load_.empty()) {
    stop();
    const Measurement load = bring_up();
    row.status = load.status;
    row.message = load.is_ok() ? "loaded anew" : load.message;
    row.set("update_ms", load.get("load_ms"));
  } else {
    row.fail(cannot_load());
  }
  row.set_disturbance(disturbance_between(before, read_counters()));
  row.epoch = ++epoch_;
  if (rows_.find(row) == nullptr) rows_.put(row);
}

void Session::repeat_updates() {
  if (environment_->updates.empty()) return;
  io::set_phase({"applying the updates so far"});
  instance_->update(environment_->updates, in_seconds(options_.load_timeout_s));
}

Measurement Session::apply(const io::Path& update) {
  Measurement row{io::RowKind::update};
  io::set_phase({"updating"});
  try {
    const auto start = Clock::now();
    instance_->update({update}, in_seconds(options_.load_timeout_s));
    row.set("update_ms", ms_since(start));
    has_answered_ = true;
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

const Measurement* Session::earlier(Measurement row) const {
  row.epoch = epoch_;
  return rows_.find(row);
}

void Session::add(Measurement row) {
  if (may_be_busy_ && row.is_ok())
    row.message = "the endpoint may still be at work on a query that timed out";
  row.epoch = epoch_;
  rows_.put(row);
  if (row.is_run() && row.status != name_of(Status::skipped)) unchecked_.push_back(std::move(row));
}

Measurement Session::running_total(Measurement total) {
  total.values.insert(carried_.values.begin(), carried_.values.end());
  add_to(total, "restarts", static_cast<double>(restarts_));
  add_to(total, "loads", static_cast<double>(loads_));
  add_to(total, "start_stop_ms", start_stop_ms_);
  add_to(total, "total_cpu_ms", meter_.cpu_ms());
  total.set("peak_memory_bytes",
            std::fmax(total.get("peak_memory_bytes"), meter_.peak_resident_bytes()));
  return total;
}

Outcome Session::finish(Measurement total) {
  mark_runs();
  Disturbance whole = disturbance_between(at_start_, at_check_);
  whole.is_serious = std::ranges::any_of(rows_.rows(), &Measurement::is_disturbed);
  total.set_disturbance(whole);
  total = running_total(std::move(total));
  start_stop_ms_ = 0;
  stop();
  add_to(total, "start_stop_ms", start_stop_ms_);
  rows_.put(total);

  Outcome outcome{rows_.rows(), std::move(log_)};
  std::ranges::stable_partition(
      outcome.rows, [](const Measurement& row) { return row.kind != io::RowKind::total; });
  set_total_status(outcome.rows);
  store_.reset();
  return outcome;
}

}  // namespace triplemill::exec

#include "jobs/nodes/team.hpp"

#include <nlohmann/json.hpp>

#include <future>

#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "jobs/nodes/node_setup.hpp"
#include "jobs/ranks/mailbox.hpp"

namespace triplemill::jobs {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_team_log_bytes = 512 << 10;

double sum_of(const std::vector<io::Json>& values) {
  double sum = 0;
  for (const io::Json& value : values) sum += value.get<double>();
  return sum;
}

}  // namespace

/// One order, from its sending until every node has replied.
class Team::Call {
 public:
  Call(Team& team, const io::Json& order, const std::function<void()>& own_part)
      : team_(team), values_(team.plan_.ranks.size() - 1), awaited_(values_.size()) {
    team.tell(order);
    if (!own_part) return;
    // On a thread of its own, so that a member's failure can interrupt it. Otherwise a server would
    // wait for the others until the time limit.
    std::packaged_task<void()> task(own_part);
    own_result_ = task.get_future();
    own_thread_ = std::jthread([task = std::move(task)](const std::stop_token& stop) mutable {
      io::stop_thread_with(stop);
      task();
    });
  }

  std::vector<io::Json> finish() {
    while (awaited_ > 0 || own_result_.valid()) {
      io::throw_if_stop_requested();
      if (awaited_ > 0) take(next_letter(Topic::replies, 100ms));
      if (own_result_.valid() &&
          own_result_.wait_for(awaited_ > 0 ? 0ms : 100ms) == std::future_status::ready)
        take_own_result();
    }
    if (std::string* log = team_.log_) {
      *log += printed_;
      if (log->size() > most_team_log_bytes) log->erase(0, log->size() - most_team_log_bytes);
    }
    if (failure_) throw exec::SystemFailure(*failure_);
    return std::move(values_);
  }

 private:
  void take(const io::Json& reply) {
    if (reply.is_null()) return;
    --awaited_;
    const std::size_t node = reply["node"];
    const std::string& host = team_.plan_.host_names[node];
    if (const std::string text = reply["log"]; !text.empty())
      printed_ += fmt::format("=== on {0}\n{1}=== end of {0}\n", host, text);
    values_[node - 1] = reply.value("value", io::Json());
    if (reply.contains("failure")) {
      fail({exec::status_named(reply["status"].get<std::string>()),
            fmt::format("on {}: {}", host, reply["failure"].get<std::string>())});
    }
  }

  void take_own_result() {
    try {
      own_result_.get();
    } catch (const exec::SystemFailure& failure) {
      fail(failure);
    } catch (const io::Stopped&) {
      if (!failure_) throw;
    }
  }

  void fail(const exec::SystemFailure& failure) {
    if (failure_) return;
    failure_ = failure;
    own_thread_.request_stop();
    team_.tell({{"do", "interrupt"}});
  }

  Team& team_;
  std::vector<io::Json> values_;
  std::size_t awaited_;
  /// It joins the log only once the own part, which writes there too, has ended.
  std::string printed_;
  std::optional<exec::SystemFailure> failure_;
  std::future<void> own_result_;
  std::jthread own_thread_;
};

Team::Team(TeamPlan plan, const exec::System& system, io::Path folder)
    : plan_(std::move(plan)),
      system_(system),
      folder_(std::move(folder)),
      addresses_{node_address(plan_.host_names[0], plan_.interface)} {
  for (const io::Json& address : ask({{"do", "tell address"}})) {
    if (io::contains(addresses_, address.get<std::string>())) {
      io::refuse("two of the nodes {} have the address {}; under [nodes], set 'interface'",
                 io::join(plan_.host_names), address.get<std::string>());
    }
    addresses_.push_back(address);
  }
}

Team::~Team() {
  shell_.reset();
  try {
    tell({{"do", "leave"}});
  } catch (const std::exception&) {
    io::request_stop();  // That lets them go too.
  }
}

void Team::tell(const io::Json& order) const {
  for (std::size_t node = 1; node < plan_.ranks.size(); ++node)
    send_letter(plan_.ranks[node], Topic::orders, order);
}

std::vector<io::Json> Team::ask(const io::Json& order, const std::function<void()>& own_part) {
  const std::scoped_lock lock(mutex_);
  io::throw_if_stop_requested();
  try {
    return Call(*this, order, own_part).finish();
  } catch (const exec::SystemFailure&) {
    throw;
  } catch (...) {
    // Replies may still come, so nothing more can be asked. Such an error ends the command anyway.
    io::request_stop();
    throw;
  }
}

void Team::restart_meters(double budget_bytes) {
  ask({{"do", "restart meter"}, {"budget", budget_bytes}});
}

exec::Usage Team::usage() {
  exec::Usage total;
  for (const io::Json& value : ask({{"do", "tell usage"}})) {
    total.cpu_ms += value[0].get<double>();
    total.disk_read_bytes += value[1].get<double>();
  }
  return total;
}

double Team::peak_resident_bytes() { return sum_of(ask({{"do", "tell peak"}})); }

std::vector<exec::NodeReading> Team::read_counters() {
  std::vector<exec::NodeReading> readings;
  for (const io::Json& value : ask({{"do", "tell counters"}})) {
    // The node's own clock serves, since only its differences count.
    const exec::Clock::duration time(value["time"].get<exec::Clock::rep>());
    readings.push_back({exec::Clock::time_point(time), value["cores"], value["busy"],
                        value["steal"], value["own"], value["swapped"]});
  }
  return readings;
}

exec::PlaceholderValues Team::agree() {
  constexpr int most_tries = 100;
  for (int tried = 0; tried < most_tries; ++tried) {
    ports_ = std::vector<exec::Port>(3);
    const std::vector numbers{ports_[0].number(), ports_[1].number(), ports_[2].number()};
    if (io::contains(ask({{"do", "claim ports"}, {"ports", numbers}}), io::Json(false))) continue;
    return agreed_ = {{"port", std::to_string(numbers[0])},
                      {"port2", std::to_string(numbers[1])},
                      {"port3", std::to_string(numbers[2])},
                      {"password", io::random_hex(32)}};
  }
  io::fail("no three ports are free on all of {}", io::join(plan_.host_names));
}

std::uint64_t Team::open(std::uint64_t epoch, std::string& log,
                         const std::function<std::uint64_t()>& provide_own) {
  std::uint64_t lines = 0;
  const io::Json order = {
      {"do", "open"}, {"epoch", epoch}, {"hosts", addresses_}, {"values", agreed_}};
  for (const io::Json& share : ask(order, [&] { lines = provide_own(); })) {
    if (system_.shards == exec::Shards::share) lines += share.get<std::uint64_t>();
  }
  shell_.emplace(exec::remote_shell_socket(folder_), plan_.ranks, plan_.host_names, addresses_);
  log_ = &log;
  return lines;
}

void Team::close() noexcept {
  shell_.reset();
  try {
    ask({{"do", "close"}});
  } catch (const std::exception&) {
    // Ignored: the command is ending, and the members' instances with it.
  }
  log_ = nullptr;
}

double Team::carry_out(const exec::NodeOrder& order, const std::function<double()>& own_part) {
  double own = 0;
  const io::Json letter = {{"do", "carry out"},
                           {"kind", order.kind},
                           {"step", order.step},
                           {"seconds", std::max(exec::ms_until(order.deadline), 0.0) / 1e3}};
  const double others = sum_of(ask(letter, [&] { own = own_part(); }));
  return own + others;
}

std::optional<exec::SystemFailure> Team::find_cause(const exec::SystemFailure& failure) {
  try {
    ask({{"do", "diagnose"}, {"status", name_of(failure.status)}});
    return std::nullopt;
  } catch (const exec::SystemFailure& cause) {
    return cause;
  }
}

}  // namespace triplemill::jobs

#include "jobs/nodes/member.hpp"

#include <nlohmann/json.hpp>

#include <future>

#include "io/base/stop.hpp"
#include "jobs/nodes/node_setup.hpp"
#include "jobs/nodes/shell_commands.hpp"
#include "jobs/ranks/mailbox.hpp"

namespace triplemill::jobs {
namespace {

using namespace std::chrono_literals;

class Member {
 public:
  Member(const TeamPlan& plan, std::size_t node, const exec::System& system,
         const exec::Cores& cores, const StageEpoch& stage)
      : plan_(plan), node_(node), system_(system), cores_(cores), stage_(stage) {}

  void serve() {
    for (;;) {
      io::throw_if_stop_requested();
      // An error of our own in that thread ends the command.
      if (slow_result_.valid() && slow_result_.wait_for(0s) == std::future_status::ready)
        slow_result_.get();
      if (commands_) commands_->report_ended();
      const bool is_awaited = commands_ && commands_->is_awaited();
      const io::Json order = next_letter(Topic::orders, is_awaited ? 10ms : 100ms);
      if (order.is_null()) continue;
      const std::string what = order["do"];
      if (what == "leave") return;
      if (what == "interrupt") {
        slow_thread_.request_stop();
      } else if (what == "shell") {
        if (commands_) commands_->take(order);
      } else if (what == "carry out") {
        begin_slow(order);
      } else {
        if (slow_result_.valid()) slow_result_.get();
        reply([&] { return answer(what, order); });
      }
    }
  }

 private:
  // A step gets a thread of its own, so that it can be interrupted, and so that the remote shell
  // works meanwhile.
  void begin_slow(const io::Json& letter) {
    if (slow_result_.valid()) slow_result_.get();
    const exec::NodeOrder order{letter["kind"], exec::in_seconds(letter["seconds"]),
                                letter["step"]};
    std::packaged_task<void(std::stop_token)> task([this, order](const std::stop_token& stop) {
      io::stop_thread_with(stop);
      reply([&]() -> io::Json {
        try {
          return instance_->carry_out(order);
        } catch (const io::Stopped&) {
          if (!stop.stop_requested()) throw;
          return 0.0;
        }
      });
    });
    slow_result_ = task.get_future();
    slow_thread_ = std::jthread(std::move(task));
  }

  void reply(const std::function<io::Json()>& work) {
    io::Json letter = {{"node", node_}};
    try {
      letter["value"] = work();
    } catch (const exec::SystemFailure& failure) {
      // The signal that stops us may have reached the system too.
      io::throw_if_stop_requested();
      letter.update({{"failure", failure.what()}, {"status", name_of(failure.status)}});
    }
    letter["log"] = std::exchange(log_, "");
    send_letter(plan_.ranks[0], Topic::replies, std::move(letter));
  }

  io::Json answer(const std::string& what, const io::Json& order) {
    if (what == "tell address") return node_address(plan_.host_names[node_], plan_.interface);
    if (what == "tell peak") return meter_->peak_resident_bytes();
    if (what == "tell usage") {
      const exec::Usage usage = meter_->usage();
      return {usage.cpu_ms, usage.disk_read_bytes};
    }
    if (what == "tell counters") return counters();
    if (what == "claim ports") return claim_ports(order["ports"]);
    if (what == "open") return open(order);
    if (what == "diagnose") {
      diagnose(exec::status_named(order["status"].get<std::string>()));
      return nullptr;
    }
    commands_.reset();
    instance_.reset();
    if (what == "restart meter") meter_.emplace(false, order["budget"].get<double>());
    return nullptr;
  }

  io::Json counters() {
    const exec::NodeReading now = exec::read_node(cores_, meter_->cpu_ms());
    return {{"time", now.time.time_since_epoch().count()},
            {"cores", now.cores},
            {"busy", now.busy_ms},
            {"steal", now.steal_ms},
            {"own", now.own_ms},
            {"swapped", now.swapped_bytes}};
  }

  bool claim_ports(const std::vector<std::uint16_t>& numbers) {
    ports_.clear();
    for (const std::uint16_t number : numbers) {
      if (auto port = exec::Port::if_free(number)) ports_.push_back(std::move(*port));
    }
    return ports_.size() == numbers.size();
  }

  std::uint64_t open(const io::Json& order) {
    const std::uint64_t epoch = order["epoch"];
    if (!staged_.contains(epoch)) staged_[epoch] = stage_(epoch);
    exec::InstanceEnvironment& environment = staged_[epoch];
    environment.nodes = {.hosts = order["hosts"], .node = node_, .agreed = order["values"]};
    instance_.emplace(system_, environment, *meter_, log_);
    commands_.emplace(system_, instance_->bindings(), cores_, *meter_, plan_.ranks[0]);
    return instance_->lines();
  }

  // Throws whatever this node knows beyond the failure itself.
  void diagnose(exec::Status status) {
    const exec::SystemFailure cause = instance_->diagnose({status, ""});
    const std::string_view message = cause.what();
    if (!message.empty()) throw exec::SystemFailure(cause.status, std::string(io::trim(message)));
  }

  const TeamPlan& plan_;
  std::size_t node_;
  const exec::System& system_;
  const exec::Cores& cores_;
  const StageEpoch& stage_;
  std::map<std::uint64_t, exec::InstanceEnvironment> staged_;
  std::vector<exec::Port> ports_;
  std::string log_;
  std::optional<exec::Meter> meter_;
  std::optional<exec::Instance> instance_;
  std::optional<ShellCommands> commands_;
  std::future<void> slow_result_;
  std::jthread slow_thread_;
};

}  // namespace

void serve_as_member(const TeamPlan& plan, std::size_t node, const exec::System& system,
                     const exec::Cores& cores, const StageEpoch& stage) {
  Member(plan, node, system, cores, stage).serve();
}

}  // namespace triplemill::jobs

// The ranks that run one multi-node system, one on each node, as the first of them sees them.
//
// It sends each member the same letter, {"do": NAME, ...}, and waits for all replies. A reply has
// the member's "node", what it has added to the "log", and a "value" or a "failure".
#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "exec/driver/other_nodes.hpp"
#include "exec/process/scratch.hpp"
#include "io/text/json.hpp"
#include "jobs/nodes/shell_service.hpp"

namespace triplemill::jobs {

struct TeamPlan {
  /// Both begin with the first node.
  std::vector<int> ranks;
  io::Strings host_names;
  std::string interface;
};

class Team final : public exec::OtherNodes {
 public:
  /// `folder` is that of the system's instances, on every node.
  Team(TeamPlan plan, const exec::System& system, io::Path folder);
  /// Lets the members go.
  ~Team() override;

  [[nodiscard]] const io::Strings& addresses() const { return addresses_; }

  void restart_meters(double budget_bytes) override;
  exec::Usage usage() override;
  double peak_resident_bytes() override;

  exec::PlaceholderValues agree() override;
  std::uint64_t open(std::uint64_t epoch, std::string& log,
                     const std::function<std::uint64_t()>& provide_own) override;
  void close() noexcept override;
  double carry_out(const exec::NodeOrder& order, const std::function<double()>& own_part) override;
  std::optional<exec::SystemFailure> find_cause(const exec::SystemFailure& failure) override;
  std::vector<exec::NodeReading> read_counters() override;

 private:
  class Call;

  void tell(const io::Json& order) const;
  /// Returns the members' values, in their order.
  std::vector<io::Json> ask(const io::Json& order, const std::function<void()>& own_part = {});

  TeamPlan plan_;
  const exec::System& system_;
  io::Path folder_;
  io::Strings addresses_;
  /// Several clients may meet a failure at once.
  std::mutex mutex_;

  /// These are of the instance that is open.
  std::vector<exec::Port> ports_;
  exec::PlaceholderValues agreed_;
  std::string* log_ = nullptr;
  std::optional<ShellService> shell_;
};

}  // namespace triplemill::jobs

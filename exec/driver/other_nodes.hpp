// How an instance of a multi-node system reaches its parts on the other nodes.
//
// Each node has an Instance of its own. The one on the first node runs the workload. Whatever has
// to happen everywhere, it gives as an order, which every instance carries out on its own node.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "exec/driver/status.hpp"
#include "exec/driver/system.hpp"
#include "exec/process/disturbance.hpp"

namespace triplemill::exec {

struct NodeOrder {
  enum class Kind { set_up, step, repository_bytes, used_bytes, drop_page_cache, end_servers };

  Kind kind = Kind::step;
  Deadline deadline;
  /// The `number` of the step.
  std::size_t step = 0;
};

using PlaceholderValues = std::map<std::string, std::string>;

/// Each call waits for all nodes. One that has died never answers, so its death is not recorded as
/// a failure of the system.
class OtherNodes : public OtherMeters {
 public:
  /// The ports and the password of the next instance, which are the same on all nodes.
  virtual PlaceholderValues agree() = 0;
  /// Makes their instances while `provide_own` runs. Returns the lines of the whole dataset. What
  /// they print is added to the log until `close`.
  virtual std::uint64_t open(std::uint64_t epoch, std::string& log,
                             const std::function<std::uint64_t()>& provide_own) = 0;
  /// Kills whatever still runs there.
  virtual void close() noexcept = 0;
  /// Has them carry out the order while `own_part` runs, and returns the sum of all results. The
  /// first failure interrupts the other nodes, and is thrown.
  virtual double carry_out(const NodeOrder& order, const std::function<double()>& own_part) = 0;
  /// A crash or a lack of memory on one of them, which may be behind the failure.
  virtual std::optional<SystemFailure> find_cause(const SystemFailure& failure) = 0;
  virtual std::vector<NodeReading> read_counters() = 0;
};

/// Where an instance stands among the nodes of its system. By default it is the only one.
struct NodePlace {
  /// The addresses of all, and the position of this one.
  io::Strings hosts{"127.0.0.1"};
  std::size_t node = 0;
  /// These two are for the first of several: the others, and which of their data they are to load.
  OtherNodes* others = nullptr;
  std::uint64_t epoch = 0;
  /// For any other: what the first has agreed with all.
  PlaceholderValues agreed;
};

/// The names that a multi-node system has beside the usual ones, but for {hosts}.
const io::Strings& node_placeholders();
/// Their values on one of the nodes, and those that all nodes share. The file with the hosts is
/// written into the folder.
PlaceholderValues node_values(const NodePlace& place, const io::Path& folder);
const Step& step_numbered(const System& system, std::size_t number);
/// Where the first node listens for the requests of {remote_shell}.
io::Path remote_shell_socket(const io::Path& instance_folder);

/// Reads the keys of a multi-node system, once its steps are known, and refuses what it cannot be.
void finish_multi_node(const io::TomlNode& root, System& system);

}  // namespace triplemill::exec

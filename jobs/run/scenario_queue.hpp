// Decides which rank runs which instance, and when a node may remove what its instances shared.
//
// A store or an endpoint serves one instance at a time. Each node has a folder for each dataset
// that it works on, with the shards, the stores that are not kept, and the replies of the
// reference. A multi-node system gets all its ranks at once, and what follows it in the queue
// waits until there are enough, so that it cannot be passed over.
#pragma once

#include <list>
#include <map>
#include <optional>
#include <set>

#include "jobs/run/placement.hpp"
#include "jobs/study/plan.hpp"

namespace triplemill::jobs {

struct Assignment {
  Scenario scenario;
  /// The name of the dataset's folder on the rank's node.
  std::string folder;
  /// Folders on that node which are no longer needed.
  io::Strings spent_folders;
  /// True if no other instance needs the system's store.
  bool is_last_on_store = false;
  /// The ranks that run it, one on each node. The first of them runs the workload.
  std::vector<int> team;
};

class ScenarioQueue {
 public:
  explicit ScenarioQueue(const Study& study);

  void add(const Scenario& scenario);
  [[nodiscard]] const std::list<Scenario>& pending() const { return pending_; }

  /// How many of these could run at once on so many ranks, given what they cannot share.
  [[nodiscard]] Concurrency concurrency_of(const std::vector<Scenario>& scenarios,
                                           const std::vector<Placement>& placements) const;
  void set_placements(std::vector<Placement> placements);
  [[nodiscard]] const Placement& placement(int rank) const { return placements_[rank]; }

  /// Nothing if the rank has to stay idle for now.
  std::optional<Assignment> take(int rank);
  /// The assignment of another rank whose data this idle one can help to make, if there is any.
  std::optional<Assignment> take_help(int rank);
  void finish(int rank);
  /// Returns true if the rank has just begun to make data.
  bool set_making_data(int rank, bool is_making);

  /// Stands for the store on which the instance runs. Empty if it shares none.
  [[nodiscard]] std::string store_of(const Scenario& scenario) const;

 private:
  struct Work {
    Assignment assignment;
    /// What no other rank may use meanwhile. It may be empty.
    std::string claim;
    bool is_making_data = false;
    /// True until a rank that was reserved for a team has been given its task.
    bool is_reserved = false;
  };

  struct Node {
    /// By the dataset's place in the grid.
    std::map<std::uint64_t, std::string> folders;
    std::map<int, Work> work;
  };

  [[nodiscard]] std::string claim_of(const Scenario& scenario, const std::string& host) const;
  /// Empty unless enough ranks are free.
  std::vector<int> find_team(int first, std::size_t size);
  Work& assign(int rank, const Scenario& scenario, const std::vector<int>& team);
  io::Strings take_spent_folders(Node& node);

  const Study& study_;
  std::list<Scenario> pending_;
  /// How many of these each dataset and each store has.
  std::map<std::uint64_t, std::size_t> of_dataset_;
  std::map<std::string, std::size_t> of_store_;
  std::map<const exec::System*, std::string> store_checksums_;
  std::vector<Placement> placements_;
  /// By host.
  std::map<std::string, Node> nodes_;
  std::set<std::string> claims_;
  /// Each rank with the folders in which it has helped.
  std::set<std::pair<int, std::string>> helped_;
  std::uint64_t folders_made_ = 0;
};

}  // namespace triplemill::jobs

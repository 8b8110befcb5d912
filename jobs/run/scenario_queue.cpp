#include "jobs/run/scenario_queue.hpp"

namespace triplemill::jobs {

ScenarioQueue::ScenarioQueue(const Study& study) : study_(study) {
  for (const exec::System& system : study.systems) {
    if (system.is_persistent && study.shares_loads)
      store_checksums_[&system] = system.store_checksum();
  }
}

void ScenarioQueue::add(const Scenario& scenario) {
  pending_.push_back(scenario);
  ++of_dataset_[scenario.configuration];
  ++of_store_[store_of(scenario)];
}

void ScenarioQueue::set_placements(std::vector<Placement> placements) {
  placements_ = std::move(placements);
}

std::string ScenarioQueue::store_of(const Scenario& scenario) const {
  const auto found = store_checksums_.find(scenario.system);
  if (found == store_checksums_.end()) return "";
  return fmt::format("{} {}", scenario.configuration, found->second);
}

std::string ScenarioQueue::claim_of(const Scenario& scenario, const std::string& host) const {
  const exec::System& system = *scenario.system;
  if (system.is_external())
    return system.query.step.url.names().empty() ? system.query.step.url.expand({}) : system.name;
  std::string store = store_of(scenario);
  return store.empty() || !study_.store.empty() ? store : store + ' ' + host;
}

Concurrency ScenarioQueue::concurrency_of(const std::vector<Scenario>& scenarios,
                                          const std::vector<Placement>& placements) const {
  if (scenarios.empty()) return {};
  // A later round may call for any part of the grid.
  if (study_.sampling) {
    return {std::min<std::size_t>(study_.grid.size(), placements.size()) * study_.systems.size() *
            static_cast<std::size_t>(study_.instances)};
  }
  std::set<std::string> hosts;
  for (const Placement& placement : placements) hosts.insert(placement.host);
  Concurrency most{0, 0};
  std::map<std::string, std::size_t> claimants;
  for (const Scenario& scenario : scenarios) {
    const std::string claim = claim_of(scenario, "a");
    const std::size_t earlier = claim.empty() ? 0 : claimants[claim]++;
    const bool is_for_one_node = claim != claim_of(scenario, "b");
    if (earlier == 0) ++most.on_node;
    if (earlier < (is_for_one_node ? hosts.size() : 1)) ++most.in_all;
  }
  return most;
}

io::Strings ScenarioQueue::take_spent_folders(Node& node) {
  io::Strings spent;
  std::erase_if(node.folders, [&](const auto& entry) {
    const auto is_in_it = [&](const auto& work) {
      return work.second.assignment.folder == entry.second;
    };
    if (of_dataset_[entry.first] > 0 || std::ranges::any_of(node.work, is_in_it)) return false;
    spent.push_back(entry.second);
    return true;
  });
  return spent;
}

std::vector<int> ScenarioQueue::find_team(int first, std::size_t size) {
  std::vector<int> team{first};
  for (int rank = 0; team.size() < size && rank < std::ssize(placements_); ++rank) {
    const Placement& placement = placements_[rank];
    if (rank != first && placement.is_busy && !nodes_[placement.host].work.contains(rank))
      team.push_back(rank);
  }
  if (team.size() < size) team.clear();
  return team;
}

ScenarioQueue::Work& ScenarioQueue::assign(int rank, const Scenario& scenario,
                                           const std::vector<int>& team) {
  Node& node = nodes_[placements_[rank].host];
  Assignment assignment{
      .scenario = scenario, .spent_folders = take_spent_folders(node), .team = team};
  // A dataset that a later round comes back to gets a new folder, as the old one may be half
  // removed.
  std::string& folder = node.folders[scenario.configuration];
  if (folder.empty()) folder = fmt::format("dataset-{}", ++folders_made_);
  assignment.folder = folder;
  return node.work[rank] = {std::move(assignment)};
}

std::optional<Assignment> ScenarioQueue::take(int rank) {
  const Placement& placement = placements_[rank];
  if (!placement.is_busy) return std::nullopt;
  std::map<int, Work>& on_node = nodes_[placement.host].work;
  if (const auto own = on_node.find(rank);
      own != on_node.end() && std::exchange(own->second.is_reserved, false))
    return own->second.assignment;
  const auto next = std::ranges::find_if(pending_, [&](const Scenario& scenario) {
    return !claims_.contains(claim_of(scenario, placement.host));
  });
  if (next == pending_.end()) return std::nullopt;
  // Any free rank would have taken this, so the others have not been asked since they came free.
  const std::vector<int> team = find_team(rank, nodes_taken(*next->system, next->nodes));
  if (team.empty()) return std::nullopt;
  for (std::size_t i = 1; i < team.size(); ++i) assign(team[i], *next, team).is_reserved = true;
  Work& work = assign(rank, *next, team);
  work.claim = claim_of(*next, placement.host);
  work.assignment.is_last_on_store = --of_store_[store_of(*next)] == 0;
  --of_dataset_[next->configuration];
  pending_.erase(next);
  if (!work.claim.empty()) claims_.insert(work.claim);
  return work.assignment;
}

// A rank that the study leaves idle must not disturb a system that is being measured.
std::optional<Assignment> ScenarioQueue::take_help(int rank) {
  Node& node = nodes_[placements_[rank].host];
  const auto makes_data = [](const auto& entry) { return entry.second.is_making_data; };
  if (!std::ranges::all_of(node.work, makes_data)) return std::nullopt;
  const auto other = std::ranges::find_if(node.work, [&](const auto& entry) {
    return !helped_.contains({rank, entry.second.assignment.folder});
  });
  if (other == node.work.end()) return std::nullopt;
  Assignment help{other->second.assignment.scenario, other->second.assignment.folder};
  helped_.emplace(rank, help.folder);
  node.work[rank] = {.assignment = help, .is_making_data = true};
  return help;
}

void ScenarioQueue::finish(int rank) {
  std::map<int, Work>& work = nodes_[placements_[rank].host].work;
  claims_.erase(work.at(rank).claim);
  work.erase(rank);
}

bool ScenarioQueue::set_making_data(int rank, bool is_making) {
  std::map<int, Work>& work = nodes_[placements_[rank].host].work;
  const auto found = work.find(rank);
  // A node of a team makes only its share, and a helper would make all.
  if (found == work.end() || found->second.assignment.team.size() > 1) return false;
  return !std::exchange(found->second.is_making_data, is_making) && is_making;
}

}  // namespace triplemill::jobs

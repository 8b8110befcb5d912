#include "jobs/study/plan.hpp"

#include <set>
#include <unordered_map>

#include "gen/core/random.hpp"
#include "io/base/checksum.hpp"
#include "io/text/display.hpp"

namespace triplemill::jobs {
namespace {

// A seeded shuffle of a part of the grid, of which only what is drawn is ever built.
class SampleOrder {
 public:
  SampleOrder(const Study& study, const GridPart& part)
      : grid_(study.grid), part_(part), random_(study.sampling->random_seed, 0) {}

  Scenario at(std::uint64_t position, const exec::System& system) {
    while (drawn_.size() <= position) {
      const std::uint64_t front = drawn_.size();
      const std::uint64_t chosen = random_.between(front, part_.size - 1);
      const std::uint64_t index = part_.first + held_at(chosen);
      moved_[chosen] = held_at(front);
      drawn_.push_back({index, grid_.name_at(index), nullptr});
    }
    return {drawn_[position].configuration, drawn_[position].name, &system};
  }

 private:
  std::uint64_t held_at(std::uint64_t place) const {
    const auto found = moved_.find(place);
    return found == moved_.end() ? place : found->second;
  }

  const Grid& grid_;
  const GridPart& part_;
  gen::Random random_;
  std::unordered_map<std::uint64_t, std::uint64_t> moved_;
  std::vector<Scenario> drawn_;
};

std::uint64_t first_draw(const Study& study) {
  const auto varies = [](const Axis& axis) { return axis.values.size() > 1; };
  const std::uint64_t parameters = std::ranges::count_if(study.grid.axes, varies);
  return std::max<std::uint64_t>(2, study.sampling->per_parameter * parameters);
}

SampledSetting explain(const stats::SampleSize& size, const stats::SamplingRule& rule) {
  using enum stats::SampleSize::Verdict;
  SampledSetting setting{.drawn = size.drawn, .needed = size.needed, .rounds = size.rounds};
  setting.decision = size.verdict == open       ? "open"
                     : size.verdict == accepted ? "accepted"
                                                : "discarded";
  if (size.verdict == too_many_needed) {
    setting.reason = fmt::format("it needs more than {:g} % of the grid", 100 * rule.max_fraction);
  } else if (size.verdict == too_many_rounds) {
    setting.reason = "it needs more after " + io::counted(size.rounds, "round");
  } else if (size.verdict == too_many_failed) {
    setting.reason = "too few scenarios gave a value";
  }
  return setting;
}

// The metric of each group, as the mean over the instances. It is empty until all have finished.
std::optional<std::map<std::string, double>> metric_of(const Study& study, const Ledger& ledger,
                                                       Scenario scenario) {
  std::map<std::string, double> means;
  for (scenario.instance = 1; scenario.instance <= study.instances; ++scenario.instance) {
    const Ledger::Entry* entry = entry_of(ledger, scenario);
    if (entry == nullptr || entry->lacks_rows) return std::nullopt;
    for (auto& [group, mean] : means) {
      if (!entry->metric.contains(group)) mean = io::missing;
    }
    for (const auto& [group, value] : entry->metric) {
      double& mean =
          means.try_emplace(group, scenario.instance == 1 ? 0 : io::missing).first->second;
      mean += value / static_cast<double>(study.instances);
    }
  }
  return means;
}

// Adds the system's settings in this part, and returns how many scenarios they take together.
std::uint64_t size_settings(const Study& study, const Ledger& ledger, const GridPart& part,
                            const exec::System& system, SampleOrder& order, Plan& plan) {
  std::vector<std::map<std::string, double>> finished;
  while (finished.size() < part.size) {
    auto metric = metric_of(study, ledger, order.at(finished.size(), system));
    if (!metric) break;
    finished.push_back(std::move(*metric));
  }
  std::uint64_t drawn = std::min(first_draw(study), part.size);
  std::set<std::string> groups;
  for (std::size_t i = 0; i < std::min(finished.size(), drawn); ++i) {
    for (const auto& entry : finished[i]) groups.insert(entry.first);
  }
  for (const std::string& group : groups) {
    const auto outcome = [&](std::uint64_t position) -> std::optional<double> {
      if (position >= finished.size()) return std::nullopt;
      const std::map<std::string, double>& metric = finished[position];
      return metric.contains(group) ? metric.at(group) : io::missing;
    };
    const stats::SamplingRule& rule = study.sampling->rule;
    SampledSetting setting =
        explain(stats::size_sample(first_draw(study), part.size, rule, outcome), rule);
    setting.group = group;
    setting.system = system.name;
    setting.grid_size = part.size;
    drawn = std::max(drawn, setting.drawn);
    plan.settings.push_back(std::move(setting));
  }
  return drawn;
}

void add_scenario(const Study& study, Scenario scenario, Plan& plan) {
  if (plan.scenarios.size() == most_scenarios) {
    io::refuse("{}: the study takes more than {} {}; {}", study.file.string(),
               io::grouped(most_scenarios), study.instances > 1 ? "instances" : "scenarios",
               study.sampling ? "lower max_fraction or raise error"
                              : "add [sampling], or give the grid fewer values");
  }
  plan.scenarios.push_back(std::move(scenario));
}

// Each round has one instance of each system, in an order of its own, so that a machine that slowly
// changes its speed favours none. A study with one instance keeps the order of its file.
void add_rounds(const Study& study, std::vector<Scenario> of_one_dataset, Plan& plan) {
  for (std::int64_t instance = 1; instance <= study.instances; ++instance) {
    if (study.instances > 1) {
      gen::Random random(io::hash(of_one_dataset[0].name), instance);
      gen::shuffle(of_one_dataset, random);
    }
    for (Scenario scenario : of_one_dataset) {
      scenario.instance = instance;
      add_scenario(study, std::move(scenario), plan);
    }
  }
}

std::vector<std::size_t> client_counts(const Study& study) {
  std::vector<std::size_t> counts = study.workload->client_counts();
  if (counts.empty()) counts.push_back(0);
  return counts;
}

std::vector<Scenario> scenarios_of(const Study& study, std::uint64_t dataset) {
  const auto with = [](const std::string& name, std::string_view axis, std::size_t count) {
    return count == 0 ? name : fmt::format("{} {}={}", name, axis, count);
  };
  const std::string name = study.grid.name_at(dataset);
  std::vector<Scenario> scenarios;
  const io::Parameters size = study.nodes.weak.empty() ? io::Parameters() : study.grid.at(dataset);
  for (const std::size_t nodes : study.nodes.counts_for(size)) {
    for (const std::size_t clients : client_counts(study)) {
      const std::string full = with(with(name, "nodes", nodes), "clients", clients);
      for (const exec::System& system : study.systems)
        scenarios.push_back({dataset, full, &system, 1, clients, nodes});
    }
  }
  return scenarios;
}

}  // namespace

Plan plan_study(const Study& study, const Ledger& ledger) {
  Plan plan;
  if (!study.sampling) {
    for (std::uint64_t index = 0; index < study.grid.size(); ++index) {
      add_rounds(study, scenarios_of(study, index), plan);
    }
    return plan;
  }
  for (const GridPart& part : study.grid.parts) {
    // All systems take their scenarios from one order, so that their results pair up.
    SampleOrder order(study, part);
    std::vector<std::uint64_t> drawn(study.systems.size());
    std::ranges::transform(study.systems, drawn.begin(), [&](const exec::System& system) {
      return size_settings(study, ledger, part, system, order, plan);
    });
    for (std::uint64_t position = 0; position < std::ranges::max(drawn); ++position) {
      std::vector<Scenario> scenarios;
      for (std::size_t i = 0; i < drawn.size(); ++i) {
        if (position < drawn[i]) scenarios.push_back(order.at(position, study.systems[i]));
      }
      add_rounds(study, std::move(scenarios), plan);
    }
  }
  return plan;
}

const Ledger::Entry* entry_of(const Ledger& ledger, const Scenario& scenario) {
  return ledger.find(scenario.name, scenario.system->name, scenario.instance);
}

std::string counted_work(const Study& study, std::size_t count) {
  return io::counted(count, study.instances > 1 ? "instance" : "scenario");
}

std::string describe_plan(const Study& study, const Plan& plan, std::size_t still_to_run) {
  std::string text;
  std::uint64_t most = 0;
  io::TextTable parts({study.grid.suite->group_parameter, "datasets"}, "lr");
  for (const GridPart& part : study.grid.parts) {
    parts.add({part.group, io::grouped(part.size)});
    if (!study.sampling) continue;
    const double limit = study.sampling->rule.max_fraction * static_cast<double>(part.size);
    most += std::clamp(static_cast<std::uint64_t>(limit), std::min(first_draw(study), part.size),
                       part.size);
  }
  const std::size_t loads = client_counts(study).size();
  io::Strings axes;
  if (study.nodes.counts.size() > 1)
    axes.push_back(fmt::format("{} numbers of nodes", study.nodes.counts.size()));
  if (loads > 1) axes.push_back(fmt::format("{} numbers of clients", loads));
  if (study.grid.parts.size() > 1) text = parts.text();
  text += fmt::format(
      "The grid has {}, which on {}{} makes {} of {}{} each.\n",
      io::counted(study.grid.size(), "dataset"), io::counted(study.systems.size(), "system"),
      axes.empty() ? "" : " with " + io::join(axes, " and "),
      io::counted(study.sampling ? study.grid.size() * study.systems.size()
                                 : plan.scenarios.size() / study.instances,
                  "scenario"),
      study.instances > 1 ? io::counted(study.instances, "instance") + " with " : "",
      io::counted(study.run_options.runs, "run"));
  if (study.sampling) {
    text +=
        fmt::format("Sampling by {} takes {} of them so far, and may grow to {}.\n", study.metric,
                    plan.scenarios.size() / study.instances, most * study.systems.size());
  }
  return text + fmt::format("{} still to run\n", study.instances > 1
                                                     ? counted_work(study, still_to_run)
                                                     : std::to_string(still_to_run));
}

}  // namespace triplemill::jobs

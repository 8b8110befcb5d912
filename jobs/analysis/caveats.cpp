#include "jobs/analysis/caveats.hpp"

#include <fmt/format.h>

#include <set>

#include "io/results/measures.hpp"
#include "io/text/display.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_described_systems = 6;

std::string share_of_runs(const Analysis& analysis, std::size_t count, std::size_t runs) {
  const bool are_runs = analysis.overall.group.kind == io::RowKind::run;
  return fmt::format("{} of {}", count, io::counted(runs, are_runs ? "run" : "instance"));
}

template <class Predicate>
io::Strings systems_where(const Analysis& analysis, Predicate predicate) {
  io::Strings names;
  for (const Sample& sample : analysis.overall.group.samples) {
    if (std::invoke(predicate, sample)) names.push_back(sample.system);
  }
  return names;
}

// Empty unless it failed on only some of its datasets.
std::string failed_datasets(const Analysis& analysis, std::uint32_t system) {
  std::set<std::uint32_t> failed;
  std::set<std::uint32_t> all;
  for (const GroupComparison& result : analysis.groups) {
    const auto sample = std::ranges::find(result.group.samples, system, &Sample::number);
    if (sample == result.group.samples.end()) continue;
    for (const Observation& one : sample->observations) {
      all.insert(one.scenario);
      if (one.unanswered > 0) failed.insert(one.scenario);
    }
  }
  if (failed.empty() || failed.size() == all.size()) return "";
  io::Strings names;
  for (const std::uint32_t scenario : failed) names.push_back(analysis.scenarios[scenario].name);
  return fmt::format(", on {} of {} datasets ({})", failed.size(), all.size(), listed(names));
}

void add_single_instances(const Analysis& analysis, const Wording& wording,
                          Conclusions& conclusions) {
  if (analysis.overall.group.samples.size() < 2) return;
  if (analysis.method.repeats == Repeats::separate) {
    conclusions.result.emplace_back(
        "With --repeats separate each run counts as independent, so these tests can part two "
        "copies of one system.");
    return;
  }
  const auto is_indicative = [](const Pair& pair) { return pair.answered.basis == Basis::margin; };
  const auto has_indicative = [&](const GroupComparison& result) {
    return std::ranges::any_of(result.comparison.pairs, is_indicative);
  };
  const auto is_tested = [](const Pair& pair) { return is_test(pair.answered.basis); };
  const bool is_overall = has_indicative(analysis.overall);
  if (!is_overall && std::ranges::none_of(analysis.groups, has_indicative)) return;
  (is_overall ? conclusions.result : conclusions.details)
      .push_back(fmt::format(
          "{} on {} are only indicative, since a single instance on a dataset allows no test: two "
          "systems are parted if their runs differ and their ratio is beyond {}. For a test, run "
          "the study with instances = 5{}.",
          std::ranges::any_of(analysis.overall.comparison.pairs, is_tested) ? "Some verdicts"
                                                                            : "The verdicts",
          wording.metric, single_instance_margin,
          io::depends_on_load(analysis.metric) ? " and reload = true, so that each of them loads"
                                               : ""));
}

void add_disturbances(const Analysis& analysis, io::Strings& sentences) {
  std::size_t runs = 0;
  std::size_t disturbed = 0;
  std::set<std::string> systems;
  for (const Sample& sample : analysis.overall.group.samples) {
    runs += sample.runs;
    disturbed += sample.disturbed_runs;
    if (sample.disturbed_runs > 0) systems.insert(sample.system);
  }
  io::Strings parts;
  if (disturbed > 0) parts.push_back(share_of_runs(analysis, disturbed, runs));
  std::size_t loads = 0;
  std::size_t disturbed_loads = 0;
  for (const Costs& costs : analysis.costs) {
    loads += costs.loads;
    disturbed_loads += costs.disturbed_loads;
    if (costs.disturbed_loads > 0) systems.insert(costs.system);
  }
  if (disturbed_loads > 0 && analysis.overall.group.kind != io::RowKind::load)
    parts.push_back(fmt::format("{} of {}", disturbed_loads, io::counted(loads, "load")));
  if (parts.empty()) return;
  sentences.push_back(
      fmt::format("Other work on the node disturbed {} (of {}), so their times may be too long; "
                  "repeat the study on a quiet node.",
                  io::join(parts, " and "), listed({systems.begin(), systems.end()})));
}

// Another tool may write no row where a system gave up, and a study may be unfinished.
void add_missing_datasets(const Analysis& analysis, io::Strings& sentences) {
  std::vector<std::vector<bool>> has_run(analysis.systems.size(),
                                         std::vector<bool>(analysis.scenarios.size()));
  std::vector<bool> is_compared(analysis.scenarios.size());
  for (const GroupComparison& result : analysis.groups) {
    for (const Sample& sample : result.group.samples) {
      for (const Observation& one : sample.observations)
        has_run[sample.number][one.scenario] = is_compared[one.scenario] = true;
    }
  }
  std::set<std::size_t> missing;
  const io::Strings systems = systems_where(analysis, [&](const Sample& sample) {
    for (std::size_t i = 0; i < is_compared.size(); ++i) {
      if (is_compared[i] && !has_run[sample.number][i]) missing.insert(i);
    }
    return has_run[sample.number] != is_compared;
  });
  if (systems.empty()) return;
  io::Strings names;
  for (const std::size_t i : missing) names.push_back(analysis.scenarios[i].name);
  sentences.push_back(fmt::format(
      "On {} of {} datasets ({}), results are missing for {}. A ratio covers only the datasets "
      "that both systems ran.",
      names.size(), std::ranges::count(is_compared, true), listed(names),
      systems.size() == 1 ? listed(systems) : "some of " + listed(systems)));
}

void add_unlike_measurements(const Analysis& analysis, Conclusions& conclusions) {
  const io::Strings loaders = systems_where(
      analysis, [&](const Sample& sample) { return analysis.includes_loading(sample.system); });
  if (!loaders.empty()) {
    conclusions.result.push_back(
        fmt::format("For {} ({}), each query's time includes loading the data.", listed(loaders),
                    loading_mark));
  }
  const io::Strings cached = systems_where(analysis, [&](const Sample& sample) {
    return analysis.systems[sample.number].may_be_cached;
  });
  if (!cached.empty()) {
    conclusions.result.push_back(fmt::format(
        "For {}, repeated queries may have been answered from a cache, so their times may be too "
        "short.",
        listed(cached)));
  }
  std::set<std::string> unpaired;
  for (const GroupComparison& result : analysis.groups) {
    for (const Pair& pair : result.comparison.pairs) {
      if (!pair.is_paired)
        unpaired.insert({result.group.samples[pair.a].system, result.group.samples[pair.b].system});
    }
  }
  if (!unpaired.empty()) {
    conclusions.result.push_back(fmt::format(
        "Among {}, some were compared without a dataset in common, so their datasets may explain "
        "their difference.",
        listed({unpaired.begin(), unpaired.end()})));
  } else if (analysis.sample_sizes.empty() && analysis.method.repeats != Repeats::separate) {
    add_missing_datasets(analysis, conclusions.result);
  }
  const io::Strings external = systems_where(
      analysis, [&](const Sample& sample) { return analysis.systems[sample.number].is_external; });
  const auto is_tested = [](const Pair& pair) { return is_test(pair.answered.basis); };
  if (!external.empty() && std::ranges::any_of(analysis.overall.comparison.pairs, is_tested)) {
    conclusions.result.push_back(
        fmt::format("triplemill could not restart {}, so the tests leave out how much one start "
                    "differs from the next, and may find differences that are none.",
                    listed(external)));
  }
  if (analysis.method.has_zeros) {
    conclusions.details.emplace_back(
        "In ratios and geometric means, a value of 0 counts as half of the least value above 0.");
  }
}

std::string_view explanation_of(Doubt doubt) {
  switch (doubt) {
    case by_witness:
      return "were checked only against a witness, a lower bound of one row that any store finds. "
             "There, no system's completeness counts in the ranking";
    case by_two_bounds:
      return "were checked against a lower and an upper bound of the answers. Completeness is the "
             "share of the lower bound that was found, and a row between the bounds counts as "
             "right";
    case by_lower_bound:
      return "were checked only against a lower bound of the answers, since the reference may miss "
             "some. Further rows are not counted as wrong";
    default:
      return "differ from the reference's, and we cannot tell whether they are right. They are not "
             "scored, and are not counted as wrong";
  }
}

void add_doubts(const Analysis& analysis, Conclusions& conclusions) {
  for (const auto& [doubt, groups] : analysis.doubted_groups) {
    (doubt == by_witness || doubt == not_scored ? conclusions.result : conclusions.details)
        .push_back(fmt::format("In {}, some replies {}.", listed(groups), explanation_of(doubt)));
  }
}

void add_disagreements(const Disagreements& found, Conclusions& conclusions) {
  constexpr std::size_t most_described = 5;
  if (const io::Strings queries = found.conflicting(); !queries.empty()) {
    conclusions.result.push_back(
        fmt::format("The answers disagree in {}, so some are wrong. The ranking cannot tell which; "
                    "`triplemill diff` shows the rows, and a reference would score them.",
                    listed(queries)));
  }
  std::size_t described = 0;
  for (const Difference& difference : found.differences) {
    if (!difference.is_conflict || ++described > most_described) continue;
    std::string sentence = "In " + difference.headline() + '.';
    for (const Difference::Side& side : difference.sides) {
      if (side.sample.empty()) continue;
      sentence +=
          fmt::format(" Only {} gave {}.", listed(side.systems), io::excerpt(side.sample[0]));
    }
    conclusions.details.push_back(std::move(sentence));
  }
  if (const io::Strings queries = found.undecided(); !queries.empty()) {
    conclusions.details.push_back(
        fmt::format("In {}, the answers differ, but we cannot tell that any is wrong; `triplemill "
                    "diff` says why.",
                    listed(queries)));
  }
  if (const io::Strings queries = found.agreeing(); !queries.empty()) {
    conclusions.details.push_back(
        fmt::format("In {} without expected answers, all systems that answered gave the same rows.",
                    io::counted(queries.size(), "query")));
  }
}

// " (it misses stated answers in q01 and q02)", as far as the results tell.
std::string kinds_of_flaws(const Analysis& analysis, std::uint32_t system) {
  io::Strings parts;
  for (std::size_t i = 0; i < flaw_kinds.size(); ++i) {
    io::Strings groups;
    for (const GroupComparison& result : analysis.groups) {
      const auto sample = std::ranges::find(result.group.samples, system, &Sample::number);
      if (sample != result.group.samples.end() && (sample->flaws >> i & 1) != 0)
        groups.push_back(result.group.name);
    }
    if (!groups.empty())
      parts.push_back(fmt::format("it {} in {}", flaw_kinds[i].phrase, listed(groups)));
  }
  return parts.empty() ? "" : " (" + io::join(parts, "; ") + ')';
}

void add_flaws(const Analysis& analysis, const Wording& wording, const Sample* described,
               io::Strings& sentences) {
  const std::vector<Sample>& samples = analysis.overall.group.samples;
  const std::size_t fewest_missing =
      std::ranges::min_element(samples, {}, &Sample::missing_groups)->missing_groups;
  const io::Strings flawed = systems_where(analysis, &Sample::is_flawed);
  if (flawed.size() == samples.size()) sentences.emplace_back("No system was right every time.");
  if (flawed.size() > most_described_systems && flawed.size() < samples.size())
    sentences.push_back(listed(flawed) + " gave wrong answers or failed.");
  for (const Sample& sample : samples) {
    if (sample.is_flawed() && &sample != described && flawed.size() <= most_described_systems)
      sentences.push_back(flaws_of(analysis, sample) + '.');
    if (sample.missing_groups == 0) continue;
    sentences.push_back(fmt::format("{} has no results in {}{}.", io::excerpt(sample.system),
                                    io::counted(sample.missing_groups, "group"),
                                    sample.missing_groups > fewest_missing
                                        ? ", and so ranks after the systems that lack fewer"
                                        : ""));
  }
  if (samples.size() > 1 && !analysis.method.is_all_told &&
      std::ranges::any_of(samples, &Sample::lacks_limit)) {
    sentences.push_back(fmt::format(
        "Where systems are ranked by {0} alone, a failure counts as the worst {0} that was "
        "measured{1}.",
        wording.metric, analysis.method.is_time ? ", since its time limit is not known" : ""));
  }
}

void add_discarded(const Analysis& analysis, io::Strings& sentences) {
  const auto discarded =
      std::ranges::count(analysis.sample_sizes, "discarded", &SampledSetting::decision);
  if (discarded == 0) return;
  sentences.push_back(fmt::format(
      "{} of {} settings were discarded, so their means are less precise than was asked. {}",
      discarded, analysis.sample_sizes.size(),
      analysis.options.accepted_only ? "They are left out."
                                     : "They are still ranked; --accepted-only leaves them out."));
}

}  // namespace

std::string flaws_of(const Analysis& analysis, const Sample& sample) {
  io::Strings parts;
  if (sample.wrong_runs > 0)
    parts.push_back("gave wrong answers in " +
                    share_of_runs(analysis, sample.wrong_runs, sample.runs) +
                    kinds_of_flaws(analysis, sample.number));
  if (sample.failed_runs > 0) {
    parts.push_back("failed in " + share_of_runs(analysis, sample.failed_runs, sample.runs) +
                    failed_datasets(analysis, sample.number));
  }
  return io::excerpt(sample.system) + ' ' + io::join(parts, " and ");
}

void add_caveats(const Analysis& analysis, const Wording& wording, const Sample* described,
                 Conclusions& conclusions) {
  add_flaws(analysis, wording, described, conclusions.details);
  add_unlike_measurements(analysis, conclusions);
  add_doubts(analysis, conclusions);
  add_disagreements(analysis.disagreements, conclusions);
  add_single_instances(analysis, wording, conclusions);
  add_disturbances(analysis, conclusions.result);
  add_discarded(analysis, conclusions.details);
}

}  // namespace triplemill::jobs

// NaN, a number that is not known, comes out as null.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "jobs/analysis/conclusions.hpp"

namespace triplemill::jobs {
namespace {

using io::Json;

Json interval_json(const stats::Interval& interval) {
  return {{"estimate", interval.estimate}, {"low", interval.low}, {"high", interval.high}};
}

Json ranking_json(const stats::Tiers& ranking, const io::Strings& systems) {
  Json tiers = Json::array();
  for (const auto& tier : ranking) {
    Json& names = tiers.emplace_back(Json::array());
    for (const std::size_t index : tier) names.push_back(systems[index]);
  }
  return tiers;
}

Json pairs_json(const Comparison& comparison, const io::Strings& systems) {
  Json pairs = Json::array();
  for (const Pair& pair : comparison.pairs) {
    const auto winner = [&](int side) {
      return side == 0 ? Json() : Json(systems[side < 0 ? pair.a : pair.b]);
    };
    pairs.push_back({{"a", systems[pair.a]},
                     {"b", systems[pair.b]},
                     {"rank_sum_p", pair.rank_sum_p},
                     {"signed_rank_p", pair.signed_rank_p},
                     {"adjusted_p", pair.answered.adjusted_p},
                     {"median_ratio", interval_json(pair.median_ratio)},
                     {"geometric_ratio", interval_json(pair.answered.ratio)},
                     {"decided_by", name_of(pair.decided_by)},
                     {"winner", winner(pair.winner)},
                     {"speed_winner", winner(pair.speed.winner)},
                     {"indicative", pair.answered.basis == Basis::margin}});
  }
  return pairs;
}

Json by_scenario_json(const Analysis& analysis, const GroupComparison& result) {
  if (!analysis.method.has_scenario_results) return nullptr;
  Json all = Json::array();
  for (const auto& [scenario, members, comparison] : result.by_scenario) {
    io::Strings systems;
    for (const std::size_t member : members) systems.push_back(result.group.samples[member].system);
    Json& json =
        all.emplace_back(Json{{"scenario", analysis.scenarios[scenario].name},
                              {"pairs", pairs_json(comparison, systems)},
                              {"ranking", ranking_json(comparison.ranking, systems)},
                              {"speed_ranking", ranking_json(comparison.speed_ranking, systems)}});
    for (std::size_t i = 0; i < systems.size(); ++i) {
      const SystemSummary& summary = comparison.summaries[i];
      json["systems"][systems[i]] = {
          {"observations", summary.observations},
          {"median", summary.median},
          {"geometric_mean", analysis.method.is_log ? summary.mean : io::missing},
          {"share_failed", summary.failed_share}};
    }
  }
  return all;
}

Json system_json(const Analysis& analysis, const Sample& sample, const SystemSummary& summary) {
  Json json = {{"observations", summary.observations},
               {"runs", sample.runs},
               {"failed_runs", sample.failed_runs},
               {"wrong_runs", sample.wrong_runs},
               {"median", summary.median},
               {"completeness", sample.completeness},
               {"soundness", sample.soundness},
               {"geometric_mean", analysis.method.is_log ? summary.mean : io::missing}};
  json["flaws"] = Json::array();
  for (std::size_t i = 0; i < flaw_kinds.size(); ++i) {
    if ((sample.flaws >> i & 1) != 0) json["flaws"].push_back(flaw_kinds[i].phrase);
  }
  for (std::size_t i = 0; i < failure_penalties.size(); ++i)
    json[fmt::format("geometric_mean_penalty_{}", failure_penalties[i])] = summary.penalized[i];
  for (std::size_t i = 0; i < quick_seconds.size(); ++i)
    json[fmt::format("share_under_{}_s", quick_seconds[i])] = summary.quick_share[i];
  json["share_failed"] = summary.failed_share;
  json["disturbed_runs"] = sample.disturbed_runs;
  json["includes_loading"] = analysis.includes_loading(sample.system);
  return json;
}

Json group_json(const Analysis& analysis, const GroupComparison& result,
                const std::vector<Sensitivity>& sensitivity) {
  const auto& [group, comparison, by_scenario] = result;
  io::Strings systems;
  for (const Sample& sample : group.samples) systems.push_back(sample.system);
  Json json = {
      {"group", group.name},
      {"averaged", group.is_averaged},
      {"kruskal_wallis", {{"h", comparison.kruskal_wallis_h}, {"p", comparison.kruskal_wallis_p}}},
      {"pairs", pairs_json(comparison, systems)},
      {"ranking", ranking_json(comparison.ranking, systems)},
      {"speed_ranking", ranking_json(comparison.speed_ranking, systems)}};
  for (std::size_t i = 0; i < systems.size(); ++i)
    json["systems"][systems[i]] = system_json(analysis, group.samples[i], comparison.summaries[i]);
  for (std::size_t i = 0; i < sensitivity.size(); ++i) {
    Json& weights = json["sensitivity"][systems[i]] = Json::object();
    for (std::size_t p = 0; p < analysis.parameters.size(); ++p)
      weights[analysis.parameters[p]] = sensitivity[i].weights[p];
  }
  json["by_scenario"] = by_scenario_json(analysis, result);
  return json;
}

Json influence_json(const Analysis& analysis) {
  const auto names = [&](const stats::Order& order) {
    Json list = Json::array();
    for (const std::size_t parameter : order) list.push_back(analysis.parameters[parameter]);
    return list;
  };
  const Influences& all = analysis.influences;
  Json json = {{"by_setting", Json::object()},
               {"by_system", Json::object()},
               {"by_group", Json::object()},
               {"overall", names(all.overall)}};
  for (const Influence& one : all.by_setting)
    json["by_setting"][one.group][one.system] = names(one.order);
  for (const Influence& one : all.by_system) json["by_system"][one.system] = names(one.order);
  for (const Influence& one : all.by_group) json["by_group"][one.group] = names(one.order);
  return json;
}

}  // namespace

std::string analysis_json(const Analysis& analysis) {
  Json json = {{"metric", analysis.metric},
               {"higher_is_better", analysis.method.higher_is_better},
               {"alpha", analysis.options.alpha},
               {"correction", stats::name_of(analysis.options.correction)},
               {"parameters", analysis.parameters},
               {"groups", Json::array()},
               {"overall", group_json(analysis, analysis.overall, {})},
               {"influence", influence_json(analysis)},
               {"sample_sizes", analysis.sample_sizes},
               {"conclusions", conclusions_of(analysis, {analysis.metric}).all()},
               {"disagreements", analysis.disagreements.differences},
               {"scenarios", Json::array()}};
  for (std::size_t i = 0; i < analysis.groups.size(); ++i)
    json["groups"].push_back(group_json(analysis, analysis.groups[i], analysis.sensitivity[i]));
  if (!analysis.node_scalings.empty()) json["node_scaling"] = analysis.node_scalings;
  for (const Costs& costs : analysis.costs) {
    Json& entry = json["scenarios"].emplace_back(Json{
        {"scenario", costs.scenario}, {"system", costs.system}, {"load_status", costs.status}});
    for (std::size_t i = 0; i < cost_names.size(); ++i) {
      if (i < common_costs || !std::isnan(costs.values[i]))
        entry[std::string(cost_names[i])] = costs.values[i];
    }
    entry["instances"] = costs.loads;
    entry["disturbed_loads"] = costs.disturbed_loads;
  }
  for (const PhaseMeans& means : analysis.phases) {
    Json& entry =
        json["phases"].emplace_back(Json{{"group", means.query},
                                         {"system", analysis.systems[means.system].name},
                                         {"scenario", analysis.scenarios[means.scenario].name},
                                         {"runs", means.runs}});
    for (const std::string_view name : phase_names) entry[std::string(name)] = means.of(name);
  }
  return io::pretty(json);
}

}  // namespace triplemill::jobs

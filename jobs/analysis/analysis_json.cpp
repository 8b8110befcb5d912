// NaN, a number that is not known, comes out as null.
#include <nlohmann/json.hpp>

#include "jobs/analysis/analysis.hpp"

namespace triplemill::jobs {
namespace {

using io::Json;

Json pair_json(const Pair& pair, const Group& group) {
  return {
      {"a", group.samples[pair.a].system},
      {"b", group.samples[pair.b].system},
      {"rank_sum_p", pair.rank_sum_p},
      {"signed_rank_p", pair.signed_rank_p.value_or(io::missing)},
      {"adjusted_p", pair.adjusted_p},
      {"median_ratio",
       {{"estimate", pair.ratio.estimate}, {"low", pair.ratio.low}, {"high", pair.ratio.high}}}};
}

Json group_json(const GroupAnalysis& result, const io::Strings& parameters) {
  const auto& [group, comparison, sensitivity] = result;
  Json json = {
      {"group", group.name},
      {"averaged", group.is_averaged},
      {"kruskal_wallis", {{"h", comparison.kruskal_wallis.h}, {"p", comparison.kruskal_wallis.p}}},
      {"pairs", Json::array()},
      {"ranking", Json::array()}};
  for (const Pair& pair : comparison.pairs) json["pairs"].push_back(pair_json(pair, group));
  for (const auto& tier : comparison.ranking) {
    Json& names = json["ranking"].emplace_back(Json::array());
    for (const std::size_t index : tier) names.push_back(group.samples[index].system);
  }
  for (std::size_t i = 0; i < group.samples.size(); ++i) {
    const Sample& sample = group.samples[i];
    json["systems"][sample.system] = {{"observations", sample.observations.size()},
                                      {"runs", sample.runs},
                                      {"failed_runs", sample.failed_runs},
                                      {"wrong_runs", sample.wrong_runs},
                                      {"median", comparison.medians[i]},
                                      {"completeness", sample.completeness},
                                      {"soundness", sample.soundness}};
  }
  for (std::size_t i = 0; i < sensitivity.size(); ++i) {
    Json& weights = json["sensitivity"][group.samples[i].system] = Json::object();
    for (std::size_t p = 0; p < parameters.size(); ++p) weights[parameters[p]] = sensitivity[i][p];
  }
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
  for (const auto& [group, system, order] : all.by_setting)
    json["by_setting"][group][system] = names(order);
  for (const Influence& one : all.by_system) json["by_system"][one.system] = names(one.order);
  for (const Influence& one : all.by_group) json["by_group"][one.group] = names(one.order);
  return json;
}

}  // namespace

std::string analysis_json(const Analysis& analysis) {
  Json json = {{"metric", analysis.metric},
               {"higher_is_better", analysis.higher_is_better},
               {"alpha", analysis.options.alpha},
               {"correction", stats::name_of(analysis.options.correction)},
               {"parameters", analysis.parameters},
               {"groups", Json::array()},
               {"overall", group_json(analysis.overall, analysis.parameters)},
               {"influence", influence_json(analysis)},
               {"sample_sizes", analysis.sample_sizes},
               {"conclusions", conclusions_of(analysis)},
               {"scenarios", Json::array()}};
  for (const GroupAnalysis& group : analysis.groups) {
    json["groups"].push_back(group_json(group, analysis.parameters));
  }
  for (const Costs& costs : analysis.costs) {
    Json& entry = json["scenarios"].emplace_back(Json{
        {"scenario", costs.scenario}, {"system", costs.system}, {"load_status", costs.status}});
    for (std::size_t i = 0; i < cost_names.size(); ++i)
      entry[std::string(cost_names[i])] = costs.values[i];
  }
  return io::pretty(json);
}

}  // namespace triplemill::jobs

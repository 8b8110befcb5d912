#include "jobs/study/scores.hpp"

#include "jobs/study/settings.hpp"
#include "stats/summary.hpp"

namespace triplemill::jobs {
namespace {

using exec::Measurement;

struct QueryRuns {
  std::vector<double> times_ms;
  std::vector<double> f_measures;
  bool has_failure = false;
};

// The paper's T is the mean over a query's runs. A query of which any run failed scores 0.
double combined_metric(const Study& study, const std::map<std::string, QueryRuns>& queries,
                       double lines) {
  double sum = 0;
  double all_weights = 0;
  for (const auto& [name, runs] : queries) {
    const double weight = study.weights.contains(name) ? study.weights.at(name) : 1;
    all_weights += weight;
    if (runs.has_failure) continue;
    const double performance = study.scoring.performance(stats::mean(runs.times_ms), lines);
    sum += weight * study.scoring.combined(performance, stats::mean(runs.f_measures));
  }
  return sum / all_weights;
}

}  // namespace

std::vector<Measurement> scored_rows(const Study& study, const Record& record) {
  std::vector<Measurement> rows = wanted_rows(study, record);
  const auto lines = static_cast<double>(record.lines);
  const bool has_performance = study.workload->has_column(*io::find_measure("performance"));
  std::map<std::string, QueryRuns> queries;
  std::vector<double> completeness;
  std::vector<double> soundness;
  for (Measurement& row : rows) {
    if (!row.is_run()) continue;
    QueryRuns& runs = queries[row.group];
    completeness.push_back(row.is_ok() ? row.get("completeness") : 0);
    if (!row.is_ok()) {
      runs.has_failure = true;
      row.set("f_measure", 0);
      if (has_performance) row.set("performance", 0);
      continue;
    }
    soundness.push_back(row.get("soundness"));
    runs.times_ms.push_back(row.get("time_ms"));
    runs.f_measures.push_back(study.scoring.f_measure(completeness.back(), soundness.back()));
    row.set("f_measure", runs.f_measures.back());
    if (has_performance)
      row.set("performance", study.scoring.performance(runs.times_ms.back(), lines));
  }
  // Or a system that returns nothing would rank first for its small memory and quick loading.
  for (Measurement& row : rows) {
    if (row.is_run()) continue;
    row.set("completeness", stats::mean(completeness));
    row.set("soundness", stats::mean(soundness));
    if (row.kind == io::RowKind::total)
      row.set("combined_metric", combined_metric(study, queries, lines));
  }
  return rows;
}

}  // namespace triplemill::jobs

#include "jobs/analysis/node_scaling.hpp"

#include <cmath>
#include <map>

#include "io/results/row_kind.hpp"
#include "jobs/records/cross_check.hpp"
#include "jobs/results/results_file.hpp"
#include "stats/distributions.hpp"
#include "stats/summary.hpp"

namespace triplemill::jobs {
namespace {

using CurveKind = NodeCurve::Kind;

/// All rows of one curve at one count.
struct CountRuns {
  /// By instance.
  std::map<std::string, std::vector<double>> values;
  std::string failure;
  bool is_wrong = false;
  bool is_checked = true;
  double lines = io::missing;
  /// These are of a query: the scenario without its nodes, the most rows, and the worst scores.
  std::string dataset;
  double rows = io::missing;
  double completeness = io::missing;
  double soundness = io::missing;

  /// The logarithm of each instance's median.
  [[nodiscard]] std::vector<double> levels() const {
    std::vector<double> all;
    all.reserve(values.size());
    for (const auto& [instance, runs] : values) all.push_back(std::log(stats::median(runs)));
    return all;
  }
};

struct CurveRuns {
  CurveKind kind;
  std::string name;
  std::map<double, CountRuns> at;
};

struct SeriesRuns {
  std::string system;
  std::string series;
  bool is_weak = false;
  /// Loading comes first.
  std::vector<CurveRuns> curves{{CurveKind::load, "loading"}};

  CountRuns& runs_of(CurveKind kind, const std::string& name, double nodes) {
    const auto found = std::ranges::find_if(
        curves, [&](const CurveRuns& curve) { return curve.kind == kind && curve.name == name; });
    return (found != curves.end() ? *found : curves.emplace_back(CurveRuns{kind, name})).at[nodes];
  }
};

class NodeRowReader {
 public:
  explicit NodeRowReader(const io::Table& table) : table_(table), kinds_(io::row_kinds(table)) {}

  std::vector<SeriesRuns> read() {
    for (row_ = 0; row_ < table_.rows(); ++row_) {
      // A system that keeps to one node is there only to be compared with.
      if (number(system_nodes_column) == number("nodes")) add_row();
    }
    return std::move(all_);
  }

 private:
  const io::Column* column(std::string_view name) {
    const auto [place, is_new] = columns_.try_emplace(name);
    if (is_new) place->second = table_.find(name);
    return place->second;
  }

  double number(std::string_view name) {
    const io::Column* found = column(name);
    return found == nullptr || found->is_text ? io::missing : found->numbers[row_];
  }

  std::string text(std::string_view name) {
    return column(name) == nullptr ? "" : column(name)->text_at(row_);
  }

  void add_row() {
    const auto [place, is_new] = positions_.try_emplace(
        {text("system"), text(scaling_series_column), text(scaling_column)}, all_.size());
    if (is_new) all_.push_back({place->first[0], place->first[1], place->first[2] == "weak"});
    SeriesRuns& series = all_[place->second];
    const double nodes = number("nodes");
    const std::string status = text("status");
    if (kinds_[row_] == io::RowKind::load) {
      CountRuns& runs = series.runs_of(CurveKind::load, "loading", nodes);
      add_value(runs, status, number("load_ms"));
      runs.lines = number("lines");
    } else if (kinds_[row_] == io::RowKind::run) {
      CountRuns& runs = series.runs_of(CurveKind::query, text("group"), nodes);
      add_value(runs, status, number("time_ms"));
      runs.is_wrong = runs.is_wrong || number("completeness") < 1 || number("soundness") < 1;
      if (!is_success(status)) return;
      if (std::isnan(number("completeness"))) runs.is_checked = false;
      runs.dataset = io::replace_all(text("scenario"), fmt::format(" nodes={}", nodes), "");
      runs.rows = std::fmax(runs.rows, number("rows"));
      runs.completeness = std::fmin(runs.completeness, number("completeness"));
      runs.soundness = std::fmin(runs.soundness, number("soundness"));
    } else if (kinds_[row_] == io::RowKind::total && !std::isnan(number("queries_per_s"))) {
      CountRuns& runs = series.runs_of(CurveKind::throughput, "throughput", nodes);
      add_value(runs, is_success(status) && number("failed_requests") > 0 ? "error" : status,
                number("queries_per_s"));
      runs.is_wrong = runs.is_wrong || number("wrong_requests") > 0;
      if (std::isnan(number("completeness"))) runs.is_checked = false;
    }
  }

  void add_value(CountRuns& runs, const std::string& status, double value) {
    if (!is_success(status) && runs.failure.empty()) runs.failure = status;
    if (!is_success(status) || !(value > 0)) return;
    // Several files may be pooled, each with instances of its own.
    const auto file =
        std::ranges::upper_bound(table_.sources, row_, {}, &io::Table::Source::first_row);
    runs.values[fmt::format("{} {}", file - table_.sources.begin(), text(io::instance_column))]
        .push_back(value);
  }

  const io::Table& table_;
  std::vector<io::RowKind> kinds_;
  std::size_t row_ = 0;
  std::map<std::string_view, const io::Column*> columns_;
  std::map<std::array<std::string, 3>, std::size_t> positions_;
  std::vector<SeriesRuns> all_;
};

// Half the width of Welch's interval for the difference of the means.
double welch_margin(stats::Sample a, stats::Sample b, double alpha) {
  if (a.size() < 2 || b.size() < 2) return io::missing;
  const auto spread = [](stats::Sample x) {
    return stats::variance(x) / static_cast<double>(x.size());
  };
  const auto term = [&](stats::Sample x) {
    return spread(x) * spread(x) / static_cast<double>(x.size() - 1);
  };
  const double both = spread(a) + spread(b);
  if (both == 0) return 0;
  return stats::student_upper_quantile(alpha / 2, both * both / (term(a) + term(b))) *
         std::sqrt(both);
}

class CurveMaker {
 public:
  CurveMaker(const SeriesRuns& series, const AnalysisOptions& options,
             const Disagreements& disagreements)
      : series_(series), options_(options), disagreements_(disagreements) {
    for (const auto& [nodes, runs] : series.curves[0].at) {
      counts_.push_back(nodes);
      if (base_ == 0 && runs.failure.empty()) base_ = nodes;
    }
    if (base_ == 0 && !counts_.empty()) base_ = counts_[0];
  }

  [[nodiscard]] bool has_several_counts() const { return counts_.size() > 1; }

  [[nodiscard]] NodeScaling make() const {
    NodeScaling scaling{series_.system, series_.series, series_.is_weak, base_};
    for (const CurveRuns& runs : series_.curves) {
      const auto has_news = [](const auto& entry) {
        return !entry.second.values.empty() || !entry.second.failure.empty();
      };
      if (std::ranges::any_of(runs.at, has_news)) scaling.curves.push_back(curve_of(runs));
    }
    const auto& loads = series_.curves[0].at;
    scaling.data_growth = loads.at(counts_.back()).lines / loads.at(base_).lines;
    add_all_queries(scaling);
    std::ranges::stable_sort(scaling.curves, {}, &NodeCurve::kind);
    return scaling;
  }

 private:
  // Without expected answers, the system's own answers on other counts are the only check.
  [[nodiscard]] bool differs_from_base(const std::string& query, const CountRuns& here,
                                       const CountRuns& base) const {
    if (series_.is_weak) return false;
    // Replies that were too large to keep can still be told apart by their length.
    if (!here.is_checked && !base.is_checked && std::islessgreater(here.rows, base.rows))
      return true;
    const auto has_system = [&](const Difference::Side& side) {
      return std::ranges::any_of(counts_, [&](double nodes) {
        return io::contains(side.systems, name_on_nodes(series_.system, std::llround(nodes)));
      });
    };
    return std::ranges::any_of(disagreements_.differences, [&](const Difference& difference) {
      return difference.is_conflict && difference.query == query &&
             difference.scenario == here.dataset &&
             std::ranges::all_of(difference.sides, has_system);
    });
  }

  // In weak scaling the datasets differ, and so may the share of what a system misses.
  [[nodiscard]] bool is_worse(const CountRuns& here, const CountRuns& base) const {
    const double least = series_.is_weak && base.is_wrong ? 0.8 : 1 - 1e-12;
    return here.completeness < least * base.completeness || here.soundness < least * base.soundness;
  }

  // Loading and throughput have no answers of their own, and share the flaws of the queries.
  [[nodiscard]] std::string flaw_of(const CurveRuns& curve, double nodes) const {
    const auto found = curve.at.find(nodes);
    if (found == curve.at.end()) return "missing";
    if (!found->second.failure.empty() || options_.ignore_answers) return found->second.failure;
    if (found->second.is_wrong) return "wrong";
    bool has_answer = false;
    for (const CurveRuns& query : series_.curves) {
      if (query.kind != CurveKind::query || !query.at.contains(nodes) ||
          (curve.kind == CurveKind::query && &query != &curve))
        continue;
      const CountRuns& here = query.at.at(nodes);
      has_answer = has_answer || !here.values.empty();
      if (nodes == base_ || !query.at.contains(base_)) continue;
      if (differs_from_base(query.name, here, query.at.at(base_))) return "differs";
      if (is_worse(here, query.at.at(base_))) return "wrong";
    }
    return has_answer || curve.kind != CurveKind::load ? "" : "unconfirmed";
  }

  // A query about one department has the same work at any size. Throughput counts as such if any
  // of its queries does.
  [[nodiscard]] bool has_fixed_work(const CurveRuns& curve, double nodes) const {
    if (!series_.is_weak || curve.kind == CurveKind::load || nodes == base_) return false;
    return std::ranges::any_of(series_.curves, [&](const CurveRuns& query) {
      return query.kind == CurveKind::query &&
             (curve.kind != CurveKind::query || &query == &curve) && query.at.contains(nodes) &&
             query.at.contains(base_) &&
             query.at.at(nodes).rows <= query.at.at(base_).rows * std::sqrt(nodes / base_);
    });
  }

  [[nodiscard]] NodeCurve curve_of(const CurveRuns& runs) const {
    NodeCurve curve{runs.kind, runs.name};
    const bool has_base = flaw_of(runs, base_).empty();
    for (const double nodes : counts_) {
      NodePoint& point = curve.points.emplace_back(NodePoint{nodes});
      point.flaw = flaw_of(runs, nodes);
      if (!runs.at.contains(nodes)) continue;
      const CountRuns& here = runs.at.at(nodes);
      const std::vector<double> levels = here.levels();
      point.instances = levels.size();
      point.value = std::exp(stats::mean(levels));
      point.is_checked = here.is_checked;
      if (!has_base || !point.flaw.empty()) continue;

      const CountRuns& base = runs.at.at(base_);
      const std::vector<double> base_levels = base.levels();
      const double slower = std::exp(stats::mean(levels) - stats::mean(base_levels));
      point.speedup = runs.kind == CurveKind::throughput ? slower : 1 / slower;
      // Units of data differ in size, so loading is credited with the triples that it had.
      point.has_fixed_work = has_fixed_work(runs, nodes);
      if (series_.is_weak && !point.has_fixed_work)
        point.speedup *= runs.kind == CurveKind::load ? here.lines / base.lines : nodes / base_;
      point.efficiency = point.speedup * base_ / nodes;
      if (nodes == base_) continue;
      const double margin = std::exp(welch_margin(levels, base_levels, options_.alpha));
      point.low = point.speedup / margin;
      point.high = point.speedup * margin;
    }
    return curve;
  }

  void add_all_queries(NodeScaling& scaling) const {
    std::vector<const NodeCurve*> shared;
    // A count on which nothing was loaded has no queries, and must not empty the whole curve.
    const auto is_loaded = [&](double nodes) {
      return series_.curves[0].at.at(nodes).failure.empty();
    };
    for (const NodeCurve& curve : scaling.curves) {
      const auto is_whole = [&](const NodePoint& point) {
        return !std::isnan(point.speedup) || !is_loaded(point.nodes);
      };
      if (curve.kind != CurveKind::query || !is_loaded(base_) ||
          !std::ranges::all_of(curve.points, is_whole))
        continue;
      shared.push_back(&curve);
      scaling.shared_queries.push_back(curve.name);
    }
    if (shared.empty()) return;
    NodeCurve all{CurveKind::all_queries, "all queries"};
    for (std::size_t i = 0; i < counts_.size(); ++i) {
      const auto mean_of = [&](double NodePoint::*part) {
        double sum = 0;
        for (const NodeCurve* curve : shared) sum += std::log(curve->points[i].*part);
        return std::exp(sum / static_cast<double>(shared.size()));
      };
      all.points.push_back({.nodes = counts_[i],
                            .instances = shared[0]->points[i].instances,
                            .value = mean_of(&NodePoint::value),
                            .speedup = mean_of(&NodePoint::speedup),
                            .efficiency = mean_of(&NodePoint::efficiency),
                            .flaw = series_.curves[0].at.at(counts_[i]).failure,
                            .is_checked = std::ranges::all_of(shared, [&](const NodeCurve* curve) {
                              return curve->points[i].is_checked;
                            })});
    }
    scaling.curves.push_back(std::move(all));
  }

  const SeriesRuns& series_;
  const AnalysisOptions& options_;
  const Disagreements& disagreements_;
  std::vector<double> counts_;
  double base_ = 0;
};

}  // namespace

const NodeCurve* NodeScaling::find(NodeCurve::Kind kind) const {
  const auto found = std::ranges::find(curves, kind, &NodeCurve::kind);
  return found == curves.end() ? nullptr : &*found;
}

std::vector<NodeScaling> scalings_over_nodes(const io::Table& table, const AnalysisOptions& options,
                                             const Disagreements& disagreements) {
  std::vector<NodeScaling> scalings;
  for (const SeriesRuns& series : NodeRowReader(table).read()) {
    const CurveMaker maker(series, options, disagreements);
    if (maker.has_several_counts()) scalings.push_back(maker.make());
  }
  std::erase_if(scalings, [](const NodeScaling& scaling) { return scaling.curves.empty(); });
  return scalings;
}

}  // namespace triplemill::jobs

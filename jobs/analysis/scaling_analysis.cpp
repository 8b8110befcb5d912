#include "jobs/analysis/scaling_analysis.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <numeric>

#include "io/base/error.hpp"
#include "io/text/display.hpp"
#include "io/text/json.hpp"
#include "jobs/records/timings.hpp"
#include "jobs/results/results_file.hpp"
#include "stats/summary.hpp"

namespace triplemill::jobs {
namespace {

using Numbers = std::vector<double>;

class Reader {
 public:
  Reader(const io::Table& table, const io::Path& file) : table_(table), file_(file) {}

  [[nodiscard]] std::string same_text(std::string_view name) const {
    const io::Column& column = table_.at(name);
    for (std::size_t row = 1; row < table_.rows(); ++row) {
      if (column.text_at(row) == column.text_at(0)) continue;
      io::refuse("{}: {} differs from that of the first row; analyse one scaling study at a time",
                 place_of(table_, file_, row), name);
    }
    return column.text_at(0);
  }

  [[nodiscard]] double number(std::string_view name, std::size_t row) const {
    const io::Column& column = table_.at(name);
    if (column.is_text) io::refuse("{}: {} must hold only numbers", file_.string(), name);
    const double value = column.numbers[row];
    if (std::isfinite(value) && value >= 0) return value;
    io::refuse("{}: {} must be a number, 0 or more", place_of(table_, file_, row), name);
  }

 private:
  const io::Table& table_;
  const io::Path& file_;
};

// Returns its imbalance.
double add_repeat(const Reader& reader, const std::vector<std::size_t>& rows, ScalingPoint& point) {
  point.nodes = reader.number("nodes", rows[0]);
  point.ranks = reader.number("ranks", rows[0]);
  point.work = reader.number("work", rows[0]);
  point.times_ms.push_back(reader.number("time_ms", rows[0]));
  Numbers busy_ms;
  for (const std::size_t row : rows) {
    busy_ms.push_back(point.times_ms.back() - reader.number(phase_columns.back(), row));
    for (std::size_t phase = 0; phase < phase_columns.size(); ++phase) {
      point.phase_shares[phase] += reader.number(phase_columns[phase], row);
    }
  }
  return std::ranges::max(busy_ms) / stats::mean(busy_ms) - 1;
}

// By throughput, so that one formula serves strong and weak studies, whose work grows unevenly.
void compare_with_base(const ScalingPoint& base, ScalingPoint& point) {
  point.throughput = 1e3 * point.work / point.time_ms;
  point.speedup = point.throughput / base.throughput;
  const double factor = point.count / base.count;
  point.efficiency = point.speedup / factor;
  if (factor > 1) point.karp_flatt = (1 / point.speedup - 1 / factor) / (1 - 1 / factor);
}

io::Json scaling_json(const Scaling& scaling) {
  io::Json points = io::Json::array();
  for (const ScalingPoint& point : scaling.points) {
    points.push_back({{"nodes", std::llround(point.nodes)},
                      {"ranks", std::llround(point.ranks)},
                      {"work", std::llround(point.work)},
                      {"times_ms", point.times_ms},
                      {"time_ms", point.time_ms},
                      {"throughput", point.throughput},
                      {"speedup", point.speedup},
                      {"efficiency", point.efficiency},
                      {"imbalance", point.imbalance},
                      {"karp_flatt", point.karp_flatt}});
    for (std::size_t phase = 0; phase < phase_columns.size(); ++phase) {
      points.back()["phases"][phase_name(phase)] = point.phase_shares[phase];
    }
  }
  return {{"scaling", scaling.kind},
          {"command", scaling.command},
          {"scaled_by", scaling.scaled_by},
          {"work_unit", scaling.work_unit},
          {"points", points}};
}

std::string whole_percent(double fraction) { return fmt::format("{:.0f} %", 100 * fraction); }

std::string scaling_text(const Scaling& scaling) {
  io::TextTable speed(
      {"nodes", "ranks", scaling.work_unit, "runs", "time", "spread", scaling.work_unit + "/s",
       "speed-up", "efficiency", "imbalance", "Karp-Flatt"},
      "rrrrrrrrrrr");
  io::Strings headings{scaling.scaled_by};
  for (std::size_t phase = 0; phase < phase_columns.size(); ++phase) {
    headings.push_back(phase_name(phase));
  }
  io::TextTable phases(headings, std::string(headings.size(), 'r'));
  for (const ScalingPoint& point : scaling.points) {
    const auto [least, most] = std::ranges::minmax(point.times_ms);
    speed.add({io::number_text(point.nodes), io::number_text(point.ranks),
               io::grouped(std::llround(point.work)), std::to_string(point.times_ms.size()),
               io::duration(point.time_ms),
               point.times_ms.size() > 1 ? whole_percent((most - least) / point.time_ms) : "-",
               point.throughput < 1000 ? io::rounded(point.throughput)
                                       : io::large_count(point.throughput),
               fmt::format("{:.2f}", point.speedup), whole_percent(point.efficiency),
               whole_percent(point.imbalance),
               std::isnan(point.karp_flatt) ? "-" : fmt::format("{:.3f}", point.karp_flatt)});
    io::Strings cells{io::number_text(point.count)};
    for (const double share : point.phase_shares) cells.push_back(whole_percent(share));
    phases.add(cells);
  }
  return fmt::format(
      "{} scaling of {} by {}, against the first row; times are medians\n\n{}\n"
      "where the ranks' time went\n\n{}",
      scaling.kind, scaling.command, scaling.scaled_by, speed.text(), phases.text());
}

}  // namespace

Scaling read_scaling(const io::Table& table, const io::Path& file) {
  const Reader reader(table, file);
  Scaling scaling{reader.same_text("group"), reader.same_text("scaling"),
                  reader.same_text("scaled_by"), reader.same_text("work_unit")};
  std::map<double, std::map<double, std::vector<std::size_t>>> rows_by_count_and_run;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    rows_by_count_and_run[reader.number(scaling.scaled_by, row)][reader.number("run", row)]
        .push_back(row);
  }
  for (const auto& [count, runs] : rows_by_count_and_run) {
    ScalingPoint& point = scaling.points.emplace_back(ScalingPoint{count});
    point.phase_shares.resize(phase_columns.size());
    Numbers imbalances;
    for (const auto& [run, rows] : runs) imbalances.push_back(add_repeat(reader, rows, point));
    point.time_ms = stats::median(point.times_ms);
    point.imbalance = stats::median(imbalances);
    const double all_ms = std::reduce(point.phase_shares.begin(), point.phase_shares.end());
    for (double& share : point.phase_shares) share /= all_ms;
    compare_with_base(scaling.points[0], point);
  }
  return scaling;
}

std::string phase_name(std::size_t phase) {
  return io::replace_all(phase_columns[phase], "_ms", "");
}

std::string analyze_scalings(const std::vector<ResultsPart>& parts, bool as_json) {
  io::Json studies = io::Json::object();
  io::Strings texts;
  for (const ResultsPart& part : parts) {
    const Scaling scaling = read_scaling(part.table, part.path);
    studies[part.label] = scaling_json(scaling);
    texts.push_back((parts.size() > 1 ? io::excerpt(part.label) + ": " : "") +
                    scaling_text(scaling));
  }
  if (!as_json) return io::join(texts, "\n");
  return io::pretty(parts.size() > 1 ? io::Json{{"studies", studies}} : studies.front());
}

}  // namespace triplemill::jobs

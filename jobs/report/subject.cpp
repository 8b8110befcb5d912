#include "jobs/report/subject.hpp"

#include <fmt/core.h>

#include <cctype>
#include <cmath>
#include <map>

#include "exec/workload/measurement.hpp"
#include "jobs/analysis/placings.hpp"
#include "io/results/measures.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_drawn_groups = 40;
constexpr std::size_t most_drawn_settings = 200;

}  // namespace

std::string Quantity::title() const {
  return unit.empty() ? name : fmt::format("{} ({})", name, unit);
}

Quantity quantity_of(const std::string& column) {
  static const std::map<std::string, Quantity> named{
      {"cpu_ms", {"CPU time", "ms"}},
      {"first_byte_ms", {"time to the first byte", "ms"}},
      {"load_ms", {"load time", "s", 1e3}},
      {"update_ms", {"update time", "s", 1e3}},
      {"total_cpu_ms", {"total CPU time", "s", 1e3}},
      {"repository_bytes", {"repository size", "MB", 1e6}},
      {"peak_memory_bytes", {"peak memory", "MB", 1e6}},
      {"f_measure", {"F measure"}},
      {"lines", {"dataset size", "triples"}}};
  if (named.contains(column)) return named.at(column);
  Quantity quantity{column};
  for (const std::string unit : {"ms", "s", "us", "ns", "bytes"}) {
    if (column.size() > unit.size() + 1 && column.ends_with('_' + unit))
      quantity = {column.substr(0, column.size() - unit.size() - 1), unit};
  }
  if (io::find_named(measures, column) != nullptr)
    quantity.name = io::replace_all(io::replace_all(quantity.name, "cpu", "CPU"), "_", " ");
  return quantity;
}

Subject::Subject(const io::Table& results, const Analysis& their_analysis)
    : table(results), analysis(their_analysis), metric(quantity_of(analysis.metric)) {
  for (const Placing& placing : placings_of(analysis.summary(), analysis.options))
    systems.push_back(analysis.summary().group.samples[placing.sample].system);
  criterion = ranking_criterion(analysis, metric.name);
  if (numbers("unload_ms") != nullptr) {
    group_noun = "pattern";
    groups_noun = "patterns";
  } else if (!analysis.costs.empty() && exec::is_query_group(analysis.groups[0].group.name)) {
    group_noun = "query";
    groups_noun = "queries";
  }
}

const io::Column* Subject::numbers(std::string_view name) const {
  const io::Column* column = table.find(name);
  const auto is_number = [](double x) { return std::isfinite(x); };
  return column != nullptr && std::ranges::any_of(column->numbers, is_number) ? column : nullptr;
}

std::span<const GroupAnalysis> Subject::drawn_groups() const {
  const std::size_t most =
      std::clamp<std::size_t>(most_drawn_settings / systems.size(), 1, most_drawn_groups);
  return std::span(analysis.groups).first(std::min(most, analysis.groups.size()));
}

std::string Subject::note_on_drawn_groups() const {
  if (drawn_groups().size() == analysis.groups.size()) return "";
  return fmt::format(" Only the first {} of {} are drawn.", drawn_groups().size(),
                     counted_groups(analysis.groups.size()));
}

std::string Subject::counted_groups(std::size_t count) const {
  return fmt::format("{} {}", count, count == 1 ? group_noun : groups_noun);
}

std::string Subject::confidence() const {
  return fmt::format("{:g} %", 100 * (1 - analysis.options.alpha));
}

std::string p_value_text(double p) { return p < 1e-300 ? "<1e-300" : fmt::format("{:.2g}", p); }

std::string capitalized(std::string text) {
  if (!text.empty()) text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

}  // namespace triplemill::jobs

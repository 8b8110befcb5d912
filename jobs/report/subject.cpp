#include "jobs/report/subject.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>
#include <map>

#include "io/results/measures.hpp"
#include "io/results/row_kind.hpp"
#include "jobs/analysis/placings.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_drawn_groups = 40;
constexpr std::size_t most_drawn_settings = 200;

// CSV has no attributes, and the first release did not store the workload, so its columns tell.
const exec::WorkloadType* workload_of(const Subject& subject) {
  const auto stored = subject.table.attributes.find("workload");
  const std::string name = stored != subject.table.attributes.end()  ? stored->second
                           : subject.numbers("unload_ms") != nullptr ? "exchange"
                           : !subject.analysis.costs.empty()         ? "queries"
                                                                     : "";
  return io::find_named(exec::workload_types(), name);
}

}  // namespace

Subject::Subject(const io::Table& results, const Analysis& their_analysis)
    : table(results),
      analysis(their_analysis),
      row_kinds(io::row_kinds(results)),
      workload(workload_of(*this)),
      metric(io::label_of(analysis.metric)) {
  for (const Placing& placing : placings_of(analysis.summary().comparison))
    systems.push_back(analysis.summary().group.samples[placing.sample].system);
  criterion = ranking_criterion(analysis, metric.name);
  if (workload != nullptr && analysis.groups[0].group.kind == io::RowKind::run) {
    group_noun = workload->group_noun;
    groups_noun = workload->groups_noun;
  }
}

const io::Column* Subject::numbers(std::string_view name) const {
  const io::Column* column = table.find(name);
  const auto is_number = [](double x) { return std::isfinite(x); };
  return column != nullptr && std::ranges::any_of(column->numbers, is_number) ? column : nullptr;
}

std::span<const GroupComparison> Subject::drawn_groups() const {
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

std::string capitalized(std::string text) {
  if (!text.empty()) text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

}  // namespace triplemill::jobs

#include "jobs/foreign/foreign_runs.hpp"

#include <cmath>
#include <utility>

#include "io/results/measures.hpp"
#include "io/results/row_kind.hpp"

namespace triplemill::jobs {

bool are_numbers(const io::Strings& texts) {
  return std::ranges::all_of(texts, [](const std::string& text) {
    return std::isfinite(io::parse_number(text).value_or(io::missing));
  });
}

io::Table foreign_table(const std::vector<ForeignSeries>& all, const io::Strings& parameters,
                        const std::string& tool) {
  using enum io::Column::Role;
  using Series = const ForeignSeries&;
  using Run = const ForeignRun&;
  io::Table table{.attributes = {{"measured_by", tool}}};
  const auto add = [&](std::string_view name, io::Column::Role role, const auto& cell) {
    constexpr bool is_text = !std::is_arithmetic_v<decltype(cell(all[0], all[0].runs[0]))>;
    io::Column column{.name = std::string(name), .role = role, .is_text = is_text};
    for (Series series : all) {
      for (Run run : series.runs) {
        if constexpr (is_text) {
          column.texts.emplace_back(cell(series, run));
        } else {
          column.numbers.push_back(static_cast<double>(cell(series, run)));
        }
      }
    }
    table.columns.push_back(std::move(column));
  };
  add("system", key, [](Series series, Run) { return series.system; });
  add("group", key, [](Series series, Run) { return series.group; });
  add("scenario", key, [](Series series, Run) { return series.scenario; });
  add("status", key, [](Series, Run run) { return run.status; });
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    add(parameters[i], parameter, [&](Series series, Run) { return series.parameters[i]; });
    io::Column& column = table.columns.back();
    if (!are_numbers(column.texts)) continue;
    for (const std::string& text : std::exchange(column.texts, {}))
      column.numbers.push_back(io::parse_number(text).value_or(io::missing));
    column.is_text = false;
  }
  add(io::instance_column, detail, [](Series series, Run) { return series.instance; });
  add("run", detail, [](Series, Run run) { return run.number; });
  // The time of a failure is no measurement: IGUANA gives most timeouts as 0.
  add(io::default_metric, measure,
      [](Series, Run run) { return run.status == "ok" ? run.time_ms : io::missing; });
  const auto drop_if_empty = [&] {
    if (std::ranges::all_of(table.columns.back().numbers, [](double x) { return std::isnan(x); }))
      table.columns.pop_back();
  };
  add("reply_bytes", measure, [](Series, Run run) { return run.reply_bytes; });
  drop_if_empty();
  add(io::time_limit_column, detail, [](Series, Run run) { return run.limit_s; });
  drop_if_empty();
  // With this, the conclusions say that a test cannot vouch for restarts.
  add(io::external_column, detail, [](Series, Run) { return 1; });
  // Without this, a query named "update" would pass for a row that sums up a scenario.
  add(io::row_kind_column, detail, [](Series, Run) { return name_of(io::RowKind::run); });
  add("message", detail, [](Series, Run run) { return run.message; });
  return table;
}

}  // namespace triplemill::jobs

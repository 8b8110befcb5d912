#include "jobs/records/timings.hpp"

#include <nlohmann/json.hpp>

#include <numeric>

#include "io/base/error.hpp"
#include "io/dataset/journal.hpp"
#include "jobs/records/record.hpp"
#include "jobs/records/version.hpp"

namespace triplemill::jobs {
namespace {

using Role = io::Column::Role;

io::Path journal_in(const io::Path& folder) {
  return folder / fmt::format("timings{}", io::journal_extension);
}

std::string describe(const ScalingSetup& setup) {
  return fmt::format("a {} study by {} of {} {}", setup.is_weak ? "weak" : "strong",
                     setup.is_by_nodes ? "nodes" : "ranks", setup.command,
                     io::excerpt(setup.subject));
}

std::string unit_of_work(const ScalingSetup& setup) {
  return setup.command == "gen" ? "triples" : setup.command == "run" ? "scenarios" : "rows";
}

void refuse_study_results(const io::Path& folder) {
  if (!exists(folder / journal_folder)) return;
  io::refuse("{} holds the results of `run`; choose another folder", folder.string());
}

}  // namespace

std::vector<Timing> read_timings(const io::Path& folder) {
  std::vector<Timing> timings;
  io::read_journal(journal_in(folder), [&](const io::Json& json) {
    timings.push_back(
        {{json.at("command"), json.at("subject"), json.at("weak"), json.at("by_nodes")},
         json.at("nodes"),
         json.at("repeat"),
         json.at("work"),
         json.at("time_ms"),
         json.at("hosts"),
         json.at("phases_ms")});
  });
  return timings;
}

std::vector<Timing> read_timings_of(const ScalingSetup& setup, const io::Path& folder) {
  refuse_study_results(folder);
  std::vector<Timing> timings = read_timings(folder);
  if (timings.empty() ? exists(folder / results_name) : timings[0].setup != setup) {
    io::refuse("{} holds {}; choose another folder, or start afresh with --force", folder.string(),
               timings.empty() ? "other results" : describe(timings[0].setup));
  }
  return timings;
}

void append_timing(const io::Path& folder, const Timing& timing) {
  io::JournalWriter journal(journal_in(folder));
  journal.append({{"command", timing.setup.command},
                  {"subject", timing.setup.subject},
                  {"weak", timing.setup.is_weak},
                  {"by_nodes", timing.setup.is_by_nodes},
                  {"nodes", timing.nodes},
                  {"repeat", timing.repeat},
                  {"work", timing.work},
                  {"time_ms", timing.time_ms},
                  {"hosts", timing.hosts},
                  {"phases_ms", timing.phases_ms}});
  journal.sync();
}

void discard_timings(const io::Path& folder) {
  refuse_study_results(folder);
  remove(folder / results_name);
  remove(journal_in(folder));
}

io::Table timings_table(std::vector<Timing> timings) {
  std::ranges::sort(timings, {},
                    [](const Timing& timing) { return std::pair(timing.count(), timing.repeat); });
  const ScalingSetup& setup = timings.at(0).setup;
  const std::string scaled_by = setup.is_by_nodes ? "nodes" : "ranks";
  io::Table table{.attributes = {{"subject", setup.subject}, {"versions", versions_in_use()}}};
  const auto add = [&](std::string name, Role role, std::string unit, const auto& cell) {
    constexpr bool is_text = !std::is_arithmetic_v<decltype(cell(timings[0], 0))>;
    io::Column column{std::move(name), role, std::move(unit), is_text};
    for (const Timing& timing : timings) {
      for (std::size_t rank = 0; rank < timing.hosts.size(); ++rank) {
        if constexpr (is_text) {
          column.texts.push_back(cell(timing, rank));
        } else {
          column.numbers.push_back(static_cast<double>(cell(timing, rank)));
        }
      }
    }
    table.columns.push_back(std::move(column));
  };
  const auto always = [](std::string text) {
    return [text = std::move(text)](auto&, auto) { return text; };
  };
  const auto of = [](auto member) {
    return [member](const Timing& timing, std::size_t) { return std::invoke(member, timing); };
  };

  add("system", Role::key, "", always("triplemill"));
  add("group", Role::key, "", always(setup.command));
  add("scenario", Role::key, "",
      [&](const Timing& timing, auto) { return fmt::format("{}={}", scaled_by, timing.count()); });
  add("status", Role::key, "", always("ok"));
  add("nodes", Role::parameter, "count", of(&Timing::nodes));
  add("ranks", Role::parameter, "count", of(&Timing::ranks));
  add("time_ms", Role::measure, "ms", of(&Timing::time_ms));
  for (std::size_t phase = 0; phase < phase_columns.size(); ++phase) {
    add(phase_columns[phase], Role::measure, "ms", [&](const Timing& timing, std::size_t rank) {
      const io::ActivityTimes& times = timing.phases_ms.at(rank);
      if (phase < times.size()) return times[phase];
      return std::max(0.0, timing.time_ms - std::reduce(times.begin(), times.end()));
    });
  }
  add("work", Role::measure, unit_of_work(setup), of(&Timing::work));
  add("work_unit", Role::detail, "", always(unit_of_work(setup)));
  add("scaling", Role::detail, "", always(setup.is_weak ? "weak" : "strong"));
  add("scaled_by", Role::detail, "", always(scaled_by));
  add("run", Role::detail, "", of(&Timing::repeat));
  add("host", Role::detail, "", [](const Timing& timing, auto rank) { return timing.hosts[rank]; });
  add("rank", Role::detail, "", [](auto&, auto rank) { return rank; });
  return table;
}

}  // namespace triplemill::jobs

#include "jobs/foreign/hyperfine.hpp"

#include <nlohmann/json.hpp>

#include <map>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/text/json.hpp"
#include "io/text/nesting.hpp"
#include "io/text/text_file.hpp"
#include "jobs/foreign/command_pattern.hpp"

namespace triplemill::jobs {
namespace {

/// One command with one value of each parameter.
struct Benchmark : FilledCommand {
  std::vector<ForeignRun> runs;
  /// Which of the commands on hyperfine's command line it is, from 0.
  std::size_t position = 0;
};

/// The names of the parameters, by what they stand for.
struct Meanings {
  io::Strings system, group, scenario, instance;
};

std::vector<ForeignRun> read_runs(const io::Json& result, const std::string& place) {
  const io::Json times = result.value("times", io::Json());
  if (!times.is_array() || times.empty())
    io::refuse("{} has no list of times; give the file as hyperfine 1 wrote it", place);
  const io::Json codes = result.value("exit_codes", io::Json(std::vector<int>(times.size())));
  if (!codes.is_array() || codes.size() != times.size())
    io::refuse("{} lacks an exit code for each time; give the file as hyperfine wrote it", place);
  std::vector<ForeignRun> runs;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!times[i].is_number() || times[i].get<double>() < 0) {
      io::refuse("{} has the time {}; give it in seconds", place,
                 io::excerpt(io::compact(times[i]), 40));
    }
    ForeignRun& run = runs.emplace_back(
        ForeignRun{.number = static_cast<double>(i + 1), .time_ms = 1e3 * times[i].get<double>()});
    if (codes[i] == 0) continue;
    run.status = "error";
    run.message = codes[i].is_null() ? "ended by a signal" : "exit code " + io::compact(codes[i]);
  }
  return runs;
}

Benchmark read_benchmark(const io::Json& result, const std::string& place) {
  if (!result.is_object() || !result.value("command", io::Json()).is_string())
    io::refuse("{} has no command; give the file as hyperfine wrote it", place);
  Benchmark benchmark{{result.at("command").get<std::string>()}, read_runs(result, place)};
  io::Json parameters = result.value("parameters", io::Json::object());
  // Before version 1.11 there was only one, without its name.
  if (!result.value("parameter", io::Json()).is_null())
    parameters = {{"value", result.at("parameter")}};
  for (const auto& [name, value] : parameters.items())
    benchmark.values[name] = value.is_string() ? value.get<std::string>() : io::compact(value);
  return benchmark;
}

io::Json parse_results(std::string_view text, const io::Path& file) {
  io::check_nesting(text, io::Syntax::json, file);
  io::Json json;
  try {
    json = io::Json::parse(text);
  } catch (const io::Json::parse_error& error) {
    io::refuse("{}:{}: this is not JSON; give the file as hyperfine wrote it", file.string(),
               io::line_at(text, std::min(error.byte, text.size()) - 1));
  } catch (const io::Json::out_of_range&) {
    io::refuse("{} has a number that is too large; mend it", file.string());
  }
  if (!json["results"].is_array() || json["results"].empty()) {
    io::refuse("{} has no results of hyperfine; other JSON is not read, so give results.h5 or CSV",
               file.string());
  }
  return std::move(json["results"]);
}

std::vector<Benchmark> read_benchmarks(std::string_view text, const io::Path& file) {
  std::vector<Benchmark> all;
  bool lacks_codes = false;
  for (const io::Json& result : parse_results(text, file)) {
    all.push_back(
        read_benchmark(result, fmt::format("{}: result {}", file.string(), all.size() + 1)));
    lacks_codes = lacks_codes || !result.contains("exit_codes");
  }
  if (lacks_codes) {
    io::warn("{} has no exit codes, so failed runs count as successes; use hyperfine 1.12 or later",
             file.string());
  }
  if (all.size() > 1 && all[0].values.empty() && !all[1].values.empty()) {
    io::warn("{}: the reference '{}' is left out, since it has no parameters; give it as a command",
             file.string(), io::excerpt(all[0].command));
    all.erase(all.begin());
  }
  std::map<ParameterValues, std::size_t> commands;
  for (Benchmark& benchmark : all) {
    const auto has_same_name = [](const auto& a, const auto& b) { return a.first == b.first; };
    if (!std::ranges::equal(benchmark.values, all[0].values, has_same_name)) {
      io::refuse("{}: '{}' has other parameters than '{}'; keep each benchmark in its own file",
                 file.string(), io::excerpt(benchmark.command), io::excerpt(all[0].command));
    }
    benchmark.position = commands[benchmark.values]++;
  }
  return all;
}

Meanings meanings_of(const std::vector<Benchmark>& all) {
  const bool has_systems =
      all[0].values.contains("system") ||
      std::ranges::any_of(all, [](const Benchmark& one) { return one.position > 0; });
  Meanings meanings;
  const std::map<std::string_view, io::Strings*> named{{"system", &meanings.system},
                                                       {"query", &meanings.group},
                                                       {"dataset", &meanings.scenario},
                                                       {"instance", &meanings.instance}};
  for (const auto& [name, first] : all[0].values) {
    io::Strings values;
    for (const Benchmark& benchmark : all) values.push_back(benchmark.values.at(name));
    io::Strings& words = has_systems ? meanings.group : meanings.system;
    io::Strings& guess = are_numbers(values) ? meanings.scenario : words;
    (named.contains(name) ? *named.at(name) : guess).push_back(name);
    if (named.contains(name)) continue;
    io::note(
        "the values of the parameter {} count as {}; name a parameter system, query, dataset or "
        "instance to choose",
        io::excerpt(name),
        &guess == &meanings.scenario ? "datasets"
        : has_systems                ? "queries"
                                     : "systems");
  }
  return meanings;
}

// Such as "n=1, m=2".
std::string assignments(const Benchmark& benchmark, const io::Strings& names) {
  io::Strings parts;
  for (const std::string& name : names) parts.push_back(name + '=' + benchmark.values.at(name));
  return io::join(parts);
}

// The value alone, where that is enough.
std::string short_name(const Benchmark& benchmark, const io::Strings& names) {
  const std::string value = names.size() == 1 ? benchmark.values.at(names[0]) : "";
  return io::trim(value).empty() ? assignments(benchmark, names) : value;
}

using SystemKey = std::pair<std::size_t, std::string>;

SystemKey system_of(const Benchmark& benchmark, const Meanings& meanings) {
  return {benchmark.position, assignments(benchmark, meanings.system)};
}

// A system is known by its position and its parameters, since commands and names may repeat.
std::map<SystemKey, std::string> name_systems(const std::vector<Benchmark>& all,
                                              const Meanings& meanings, const io::Path& file) {
  std::map<SystemKey, std::vector<const FilledCommand*>> commands;
  for (const Benchmark& benchmark : all)
    commands[system_of(benchmark, meanings)].push_back(&benchmark);
  const bool has_one_command = commands.rbegin()->first.first == 0;
  std::map<SystemKey, std::string> names;
  std::map<std::string, std::size_t> uses;
  for (const auto& [key, filled] : commands) {
    std::optional<std::string> name = find_pattern(filled);
    if (has_one_command && meanings.system == io::Strings{"system"})
      name = filled[0]->values.at("system");
    if (!name) {
      name = filled[0]->command;
      io::warn(
          "{}: '{}' also stands for the same command's other names; write {{PARAMETER}} in "
          "--command-name",
          file.string(), io::excerpt(*name));
    }
    names[key] = io::trim(*name).empty() ? "(empty)" : *name;
    ++uses[names[key]];
  }
  std::set<std::string> taken;
  for (auto& [key, name] : names) {
    if (uses[name] > 1 && !key.second.empty()) name += " (" + key.second + ')';
    while (!taken.insert(name).second) name += fmt::format(" #{}", key.first + 1);
  }
  return names;
}

}  // namespace

io::Table parse_hyperfine(std::string_view text, const io::Path& file, Origin& origin) {
  std::vector<Benchmark> all = read_benchmarks(text, file);
  const Meanings meanings = meanings_of(all);
  const std::map<SystemKey, std::string> systems = name_systems(all, meanings, file);
  std::map<std::string, std::size_t> instances;
  std::vector<ForeignSeries> table;
  for (Benchmark& benchmark : all) {
    const std::string instance = assignments(benchmark, meanings.instance);
    ForeignSeries& series = table.emplace_back(ForeignSeries{
        .system = systems.at(system_of(benchmark, meanings)),
        .group = meanings.group.empty() ? "command" : short_name(benchmark, meanings.group),
        .scenario = meanings.scenario.empty() ? std::string(unnamed_scenario)
                                              : assignments(benchmark, meanings.scenario),
        .instance = instances.try_emplace(instance, instances.size() + 1).first->second,
        .runs = std::move(benchmark.runs)});
    for (const std::string& name : meanings.scenario)
      series.parameters.push_back(benchmark.values.at(name));
  }
  origin = {.tool = "hyperfine", .has_instances = instances.size() > 1, .renamed_to_ms = {"time"}};
  // The prefix is that of hyperfine's CSV, and keeps a name such as "status" from our columns.
  io::Strings columns;
  for (const std::string& name : meanings.scenario) columns.push_back("parameter_" + name);
  return foreign_table(table, columns, origin.tool);
}

}  // namespace triplemill::jobs

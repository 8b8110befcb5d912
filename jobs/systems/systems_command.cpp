#include "jobs/systems/systems_command.hpp"

#include <nlohmann/json.hpp>

#include "exec/driver/catalog.hpp"
#include "exec/driver/installer.hpp"
#include "exec/driver/instance.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/text/display.hpp"
#include "io/text/json.hpp"
#include "jobs/systems/trial.hpp"
#include "jobs/systems/trial_data.hpp"

namespace triplemill::jobs {
namespace {

exec::System system_named(const std::string& name, const SystemsOptions& options) {
  exec::System system = exec::resolve_system(name);
  system.may_open_ports = options.allows_open_ports;
  return system;
}

io::Json test_system(const std::string& name, const SystemsOptions& options) {
  const bool is_shown = !options.as_json;
  const exec::System system = system_named(name, options);
  const exec::Availability found = exec::check_system(system);
  if (!found.is_usable)
    io::fail("{} is not usable: {}", system.name, exec::with_install_hint(found.problem, system));
  if (is_shown) io::print(fmt::format("{}\n", io::trim(system.name + ' ' + found.version)));
  io::Json result{{"name", system.name}, {"version", found.version}, {"passed", true}};
  bool did_load = true;
  const std::string log =
      run_trial(TrialData(name, options.allows_open_ports), [&](const Finding& finding) {
        constexpr std::array<const char*, 4> words{"ok", "warning", "failed", "not tried"};
        const char* word = words.at(static_cast<std::size_t>(finding.result));
        result["checks"].push_back(
            {{"check", finding.check}, {"result", word}, {"detail", finding.detail}});
        if (is_shown)
          io::print(fmt::format("  {:<15}{:<11}{}\n", finding.check, word, finding.detail));
        if (finding.result != Finding::Result::failed) return;
        result["passed"] = false;
        did_load = did_load && finding.check != "loading";
      });
  if (!did_load && !log.empty()) io::note("What {} printed:\n{}", system.name, io::trim(log));
  return result;
}

}  // namespace

void list_systems(const SystemsOptions& options) {
  const io::Strings& names = options.names;
  io::TextTable table({"system", "usable", "version", "reasoning", "description"}, "lllll");
  io::Json list = io::Json::array();
  std::string advice;
  for (const std::string& name : names.empty() ? exec::preset_names() : names) {
    const exec::System system = system_named(name, options);
    const exec::Availability found = exec::check_system(system);
    table.add({system.name, found.is_usable ? "yes" : "no", found.version,
               io::join(system.reasoners), system.description});
    list.push_back({{"name", system.name},
                    {"usable", found.is_usable},
                    {"version", found.version},
                    {"reasoners", system.reasoners},
                    {"description", system.description},
                    {"problem", found.problem},
                    {"install", system.install_hint}});
    if (found.is_usable) continue;
    advice +=
        fmt::format("\n{}: {}\n", system.name, exec::with_install_hint(found.problem, system));
  }
  const std::string_view usage =
      "\nIn a study, name a system (\"jena\"), one with reasoning (\"jena+rdfs\"), a system file\n"
      "(\"mine.toml\") or the URL of any SPARQL endpoint.\n";
  io::print(options.as_json
                ? io::pretty({{"systems", list}})
                : fmt::format("{}{}{}", table.text(), advice, names.empty() ? usage : ""));
  if (!names.empty() && !advice.empty()) io::fail("not all of these systems are usable");
}

void install_systems(const SystemsOptions& options) {
  std::vector<exec::System> systems;
  std::ranges::transform(options.names, std::back_inserter(systems),
                         [&](const std::string& name) { return system_named(name, options); });
  io::Strings failed;
  for (const exec::System& system : systems) {
    try {
      const bool is_new = system.installation && exec::install(system);
      const exec::Availability found = exec::check_system(system);
      if (!found.is_usable && system.installation) {
        io::fail(
            "{} is installed in {}, but is not usable: {}\n  to install it anew, remove that "
            "folder",
            system.name, system.installation->folder.string(), found.problem);
      }
      if (!found.is_usable) {
        io::fail("triplemill cannot install {}, and it is not usable: {}", system.name,
                 exec::with_install_hint(found.problem, system));
      }
      io::print(
          fmt::format("{} is {}installed{}\n", io::trim(system.name + ' ' + found.version),
                      is_new ? "" : "already ",
                      system.installation ? " in " + system.installation->folder.string() : ""));
    } catch (const io::Error& error) {
      if (systems.size() == 1 || io::stop_requested()) throw;
      io::note("{}", error.what());
      failed.push_back(system.name);
    }
  }
  if (!failed.empty()) io::fail("these systems could not be installed: {}", io::join(failed));
}

void test_systems(const SystemsOptions& options) {
  const io::Strings& names = options.names;
  for (const std::string& name : names) exec::resolve_system(name);  // A typo should not wait.
  io::Json list = io::Json::array();
  io::Strings failed;
  for (const std::string& name : names) {
    list.push_back(test_system(name, options));
    if (!list.back()["passed"]) failed.push_back(list.back()["name"]);
  }
  if (options.as_json) io::print(io::pretty({{"systems", list}}));
  if (!failed.empty()) io::fail("{} did not pass the trial", io::join(failed));
}

}  // namespace triplemill::jobs

#include "slurm/checks.hpp"

#include <cstdlib>

#include "slurm/command.hpp"

namespace triplemill::slurm {
namespace {

bool has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string in_one_line(std::string_view text) {
  return io::excerpt(io::replace_all(io::trim(text), "\n", "; "));
}

void check_setup(const Resources& asked, std::vector<Finding>& findings) {
  if (asked.setup.empty()) return;
  const std::string lines = io::replace_all(io::join(asked.setup, "\n"), "\r\n", "\n");
  const Reply reply = call({"bash", "-O", "extglob", "-nc", lines, "setup"}, Errors::kept);
  if (reply.is_ok) return;
  findings.push_back(
      {fmt::format("bash cannot read 'setup' ({}); mend it", in_one_line(reply.text))});
}

void check_modules(const Resources& asked, std::vector<Finding>& findings) {
  if (asked.modules.empty()) return;
  io::Strings command{"bash", "-c", R"(type module &>/dev/null || source /etc/profile &>/dev/null
type module &>/dev/null || { echo "there is no command 'module'"; exit 1; }
module load "$@")",
                      "-"};
  command.insert(command.end(), asked.modules.begin(), asked.modules.end());
  const Reply reply = call(command, Errors::kept);
  if (reply.is_ok) return;
  findings.push_back({fmt::format("`module load {}` fails here ({}); check 'modules'",
                                  io::join(asked.modules, " "), in_one_line(reply.text))});
}

void check_mpirun(const Job& job, const Places& places, std::vector<Finding>& findings) {
  const Resources& asked = job.resources;
  if (!job.is_launched() || asked.launcher != "mpirun" || changes_environment(asked)) return;
  if (!is_in_path("mpirun")) {
    findings.push_back({"there is no mpirun in PATH; name its module in 'modules'"});
    return;
  }
  const std::string version = call({"mpirun", "--version"}, Errors::kept).text;
  const bool is_open_mpi = has(version, "Open MPI") || has(version, "OpenRTE");
  const bool is_hydra = has(version, "HYDRA") || has(version, "Intel(R) MPI");
  if (asked.is_one_process() || !(places.has_open_mpi ? is_hydra : is_open_mpi)) return;
  findings.push_back(
      {fmt::format("the mpirun in PATH is of another MPI than this program, which has {}; put the "
                   "right one first in PATH, or name its module in 'modules'",
                   places.mpi_name)});
}

// Returns what the launcher's options give to srun's --mpi, if they have it.
std::optional<std::string> chosen_plugin(const Resources& asked, const Places& places) {
  if (!asked.launcher_options)
    return places.srun_plugin.empty() ? std::nullopt : std::optional(places.srun_plugin);
  std::optional<std::string> plugin;
  std::string_view before;
  for (const std::string& option : *asked.launcher_options) {
    if (option.starts_with("--mpi=")) plugin = option.substr(option.find('=') + 1);
    if (before == "--mpi") plugin = option;
    before = option;
  }
  return plugin;
}

bool has_no_default_plugin(const Resources& asked) {
  if (std::getenv("SLURM_MPI_TYPE") != nullptr || changes_environment(asked) ||
      !is_in_path("scontrol")) {
    return false;
  }
  const Reply config = call({"scontrol", "show", "config"}, Errors::kept);
  return std::ranges::any_of(io::split(config.text, '\n'), [](std::string_view line) {
    return line.starts_with("MpiDefault") && (line.ends_with("none") || line.ends_with("(null)"));
  });
}

bool is_for_another_cluster(const Resources& asked) {
  return asked.option("clusters") || std::getenv("SLURM_CLUSTERS") != nullptr ||
         std::getenv("SBATCH_CLUSTERS") != nullptr;
}

// Returns the word that follows the label.
std::string word_after(std::string_view text, std::string_view label) {
  const std::size_t at = text.find(label);
  if (at == std::string_view::npos) return "";
  text.remove_prefix(at + label.size());
  return std::string(text.substr(0, text.find_first_of(" \n")));
}

// By default Slurm queues a job that is beyond its partition's limits, and never starts it.
// `forecast` is what sbatch --test-only has said.
std::vector<Finding> check_partition(const Job& job, const std::string& forecast) {
  const Resources& asked = job.resources;
  std::string name = word_after(forecast, " in partition ");
  const auto given = [&](const std::string& option, const std::string& own) {
    const char* inherited = std::getenv(("SBATCH_" + io::upper_case(option)).c_str());
    return asked.option(option).value_or(own.empty() && inherited != nullptr ? inherited : own);
  };
  const std::string wanted = given("partition", asked.partition);
  if (name.empty()) name = wanted;
  const bool has_choice = io::contains(wanted, ',');
  if (has_choice || is_for_another_cluster(asked) || !is_in_path("scontrol")) return {};
  const Reply all = call({"scontrol", "--all", "--oneliner", "show", "partition"}, Errors::kept);
  for (const std::string_view line : io::split(all.text, '\n')) {
    if (name.empty() ? !has(line, " Default=YES") : word_after(line, "PartitionName=") != name)
      continue;
    const std::int64_t longest_s = parse_time_s(word_after(line, " MaxTime="));
    const auto most_nodes = io::parse_integer(word_after(line, " MaxNodes="));
    const auto fewest_nodes = io::parse_integer(word_after(line, " MinNodes="));
    const auto range = io::split(asked.nodes, '-');
    const auto from = asked.nodes.empty() ? std::nullopt : io::parse_integer(range.front());
    const auto to = asked.nodes.empty() ? std::nullopt : io::parse_integer(range.back());
    const std::string limit = longest_s > 0 && asked.time_s > longest_s ? "MaxTime="
                              : most_nodes && from > most_nodes         ? "MaxNodes="
                              : to && to < fewest_nodes                 ? "MinNodes="
                                                                        : "";
    if (limit.empty()) break;
    // These two can lift a partition's limits, and a site may route a job that names no partition.
    return {
        {fmt::format("the job {} would never start, since the partition {} has {}{}; change its "
                     "resources, or the partition",
                     job.name, word_after(line, "PartitionName="), limit,
                     word_after(line, ' ' + limit)),
         !name.empty() && given("qos", asked.qos).empty() && given("reservation", "").empty()}};
  }
  return {};
}

}  // namespace

bool changes_environment(const Resources& resources) {
  return !resources.modules.empty() || !resources.setup.empty();
}

std::vector<Finding> check_environment(const Job& job, const Places& places) {
  std::vector<Finding> findings;
  for (const char* name : {"output", "error", "signal", "array", "wait"}) {
    if (!job.resources.option(name)) continue;
    findings.push_back({fmt::format("with sbatch's --{}, triplemill may lose track of its jobs; "
                                    "remove it from sbatch_options",
                                    name),
                        false});
  }
  if (!is_in_path("bash")) return findings;
  check_setup(job.resources, findings);
  check_modules(job.resources, findings);
  check_mpirun(job, places, findings);
  return findings;
}

std::vector<Finding> check_srun(const Job& job, const Places& places) {
  const Resources& asked = job.resources;
  if (!job.is_launched() || asked.launcher != "srun" || !is_in_path("srun") ||
      is_for_another_cluster(asked)) {
    return {};
  }
  const std::optional<std::string> plugin = chosen_plugin(asked, places);
  const bool has_none = plugin ? plugin == "none" : has_no_default_plugin(asked);
  if (has_none && !asked.is_one_process()) {
    return {{fmt::format("srun would start the ranks without MPI; add --mpi={} to launcher_options",
                         places.srun_plugin.empty() ? "NAME" : places.srun_plugin)}};
  }
  if (!plugin || has_none) return {};
  if (const Reply list = call({"srun", "--mpi=list"}, Errors::kept);
      list.is_ok && !has(list.text, *plugin)) {
    return {
        {fmt::format(R"(this Slurm has no MPI plugin '{}'; set launcher = "mpirun", or put one )"
                     "that `srun --mpi=list` shows into launcher_options",
                     *plugin)}};
  }
  if (asked.is_one_process() || places.srun_plugin.empty() ||
      plugin->starts_with(places.srun_plugin))
    return {};
  // Some builds of an MPI have both.
  return {{fmt::format("{} usually needs --mpi={}, and launcher_options has --mpi={}",
                       places.mpi_name, places.srun_plugin, *plugin),
           false}};
}

std::vector<Finding> check_resources(const Job& job, const Places& places) {
  const auto ask = [&](const std::string& option, Errors errors) {
    return call({"bash", "-c", trial_script(job, places), "-", option}, errors);
  };
  const Reply trial = ask("--test-only", Errors::kept);
  if (trial.is_ok) return check_partition(job, trial.text);
  // That also fails for a job which has only to wait, as for a node that is down. A held job shows
  // whether sbatch takes it, and never starts.
  const Reply held = ask("--hold", Errors::shown);
  if (!held.is_ok)
    io::fail("sbatch refuses the job {}, so no job is queued; see above for why", job.name);
  const auto answer = io::split(io::split(io::trim(held.text), '\n').back(), ';');
  call_on(std::string(answer.size() > 1 ? answer[1] : ""), {"scancel", std::string(answer[0])});
  std::vector<Finding> findings = check_partition(job, "");
  if (!findings.empty()) return findings;
  return {{fmt::format("Slurm could not start the job {} now ({}); it may wait long, or for ever",
                       job.name, in_one_line(trial.text)),
           false}};
}

}  // namespace triplemill::slurm

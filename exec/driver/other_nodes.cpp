#include "exec/driver/other_nodes.hpp"

#include "exec/process/support_folder.hpp"

namespace triplemill::exec {
namespace {

// Open MPI 4 and 5, MPICH and Intel MPI then start their daemons through our remote shell, and not
// through ssh or Slurm, where they would be neither measured nor ended. Only the first node can use
// it, so the daemons must not start each other.
const std::map<std::string, std::string> launcher_settings{
    {"OMPI_MCA_plm_rsh_agent", "{remote_shell}"},
    {"OMPI_MCA_plm_rsh_no_tree_spawn", "1"},
    {"PRTE_MCA_plm_ssh_agent", "{remote_shell}"},
    {"PRTE_MCA_plm_ssh_no_tree_spawn", "1"},
    {"HYDRA_LAUNCHER", "rsh"},
    {"HYDRA_LAUNCHER_EXEC", "{remote_shell}"},
    {"I_MPI_HYDRA_BOOTSTRAP", "rsh"},
    {"I_MPI_HYDRA_BOOTSTRAP_EXEC", "{remote_shell}"},
    {"I_MPI_HYDRA_BRANCH_COUNT", "0"},
    {"TRIPLEMILL_SHELL_HOST", "{host}"}};

void refuse_single_node_keys(const io::TomlNode& root, const System& system) {
  if (system.is_persistent) {
    root.require("persistent")
        .refuse("a multi-node system loads anew at each start; write persistent = false");
  }
  if (system.reads_pipes)
    root.require("pipes").refuse("a multi-node system gets files; write pipes = false");
  if (system.is_external()) {
    root.require("multi_node")
        .refuse("triplemill does not start this system; add a server to [start], or remove this");
  }
}

bool step_uses(const Step& step, const io::Strings& names) {
  const auto uses_one = [&](const Template& text) {
    return std::ranges::any_of(names, [&](const std::string& name) { return text.uses(name); });
  };
  return uses_one(step.url) || uses_one(step.input) || uses_one(step.upload) ||
         std::ranges::any_of(step.command, uses_one);
}

// A system that loaded only the first node's share would seem to scale perfectly.
void refuse_unread_shares(const io::TomlNode& root, const System& system) {
  const auto is_in_input = [](const Template& text) {
    return text.text() == "input" || text.text().find("input/") != std::string::npos;
  };
  const char* naming = nullptr;
  for (const auto& [key, steps] : {std::pair{"start", &system.start}, {"load", &system.load}}) {
    for (const Step& step : *steps) {
      const bool names_files = step_uses(step, {"file", "files"});
      if (!names_files && !step_uses(step, {"input"}) &&
          std::ranges::none_of(step.command, is_in_input))
        continue;
      // The folder has one path on all nodes, so an MPI program finds each node's share in it.
      const bool passes_folder_on =
          !names_files && step_uses(step, {"hosts", "host_list", "host_file", "remote_shell"});
      if (step.on == Step::On::each || passes_folder_on) return;
      naming = key;
    }
  }
  if (naming == nullptr) return;
  root.require(naming).refuse(
      R"(each node has only its share of the files, so some would not be loaded; write )"
      R"(on = "each" here, or shards = "first" above the first [heading])");
}

// Like ssh, the remote shell has a shell read its words, which a step's arguments must be spared.
void keep_remote_arguments_whole(System& system) {
  const auto mark = [](Step& step) {
    if (!step.command.empty() && step.command[0].uses("remote_shell"))
      step.command.insert(step.command.begin() + 1, Template("--verbatim"));
  };
  for (Steps* steps :
       {&system.prepare, &system.start, &system.load, &system.reason, &system.update, &system.stop})
    std::ranges::for_each(*steps, mark);
  mark(system.query.step);
  if (system.used_bytes) mark(*system.used_bytes);
}

}  // namespace

const io::Strings& node_placeholders() {
  static const io::Strings names{"host",  "first_host", "host_list",   "host_file",
                                 "nodes", "node",       "remote_shell"};
  return names;
}

PlaceholderValues node_values(const NodePlace& place, const io::Path& folder) {
  const io::Strings& hosts = place.hosts;
  const io::Path file = folder / ".triplemill/hosts";
  io::make_folder(file.parent_path());
  io::write_bytes(file, io::join(hosts, "\n") + '\n');
  PlaceholderValues values = place.others != nullptr ? place.others->agree() : place.agreed;
  values.insert({{"host", hosts[place.node]},
                 {"first_host", hosts[0]},
                 {"host_list", io::join(hosts, ",")},
                 {"host_file", file},
                 {"nodes", std::to_string(hosts.size())},
                 {"node", std::to_string(place.node)},
                 {"remote_shell", support_folder() / "remote-shell"}});
  return values;
}

const Step& step_numbered(const System& system, std::size_t number) {
  for (const Steps* steps : {&system.start, &system.load, &system.reason, &system.stop}) {
    const auto found = std::ranges::find(*steps, number, &Step::number);
    if (found != steps->end()) return *found;
  }
  io::fail("the nodes have different files for {}; run the command again", system.name);
}

io::Path remote_shell_socket(const io::Path& instance_folder) {
  return instance_folder / ".triplemill/shell";
}

void finish_multi_node(const io::TomlNode& root, System& system) {
  const io::TomlNode* shards = root.find("shards");
  if (!system.is_multi_node) {
    if (shards != nullptr) shards->refuse("'shards' is for a system with multi_node = true");
    return;
  }
  refuse_single_node_keys(root, system);
  const std::string given = shards == nullptr ? "share" : shards->choice({"share", "all", "first"});
  system.shards = given == "share" ? Shards::share : given == "all" ? Shards::all : Shards::first;

  if (system.reads_integers && system.shards != Shards::all)
    root.require("format").refuse(R"(each node gets all integer triples; write shards = "all")");

  // An MPI program or a script reads the other nodes' shares from a step on the first.
  const bool reaches_others =
      std::ranges::any_of(io::Strings{"hosts", "host_list", "host_file", "remote_shell"},
                          [&](const auto& name) { return system.placeholders.contains(name); });
  const auto is_remote = [](const Step& step) { return step.on != Step::On::first; };
  const bool loads_on_others = std::ranges::any_of(system.load, is_remote);
  const bool starts_on_others = std::ranges::any_of(system.start, is_remote);
  if (!reaches_others && !loads_on_others && !starts_on_others) {
    root.require("multi_node")
        .refuse(R"(nothing runs on the other nodes; give a step of [start] on = "each")");
  }
  if (system.shards == Shards::share) refuse_unread_shares(root, system);
  keep_remote_arguments_whole(system);

  for (const auto& [name, value] : launcher_settings)
    system.environment.try_emplace(name, Template(value));
  system.environment.try_emplace("TRIPLEMILL_SHELL_SOCKET",
                                 Template(remote_shell_socket("{scratch}").native()));
}

}  // namespace triplemill::exec

#include "slurm/resources.hpp"

#include "io/base/regex.hpp"
#include "io/text/path_variables.hpp"

namespace triplemill::slurm {
namespace {

using io::TomlNode;

const io::Strings stage_names{"generate", "load", "run", "analyze"};
constexpr std::int64_t most_tasks = 10'000'000;

// A line end would start a new line of the script, and sbatch has no way to quote one.
std::string one_line(const TomlNode& node) {
  std::string text(io::trim(node.text()));
  if (text.empty() || std::ranges::any_of(text, [](unsigned char byte) { return byte < ' '; })) {
    node.refuse("'{}' must be one line of text, and not empty", node.name);
  }
  return text;
}

io::Strings lines(const TomlNode& list) {
  io::Strings result;
  for (const TomlNode& element : list.elements()) result.push_back(one_line(element));
  return result;
}

template <std::string Resources::*field>
void read_text(const TomlNode& node, Resources& resources) {
  resources.*field = one_line(node);
}

template <std::int64_t Resources::*field, std::int64_t least, std::int64_t most>
void read_integer(const TomlNode& node, Resources& resources) {
  resources.*field = node.integer(least, most);
}

void hand_on(const TomlNode& node, Resources& resources) {
  resources.handed_on[io::replace_all(io::lower_case(node.name), "_", "-")] = one_line(node);
}

void read_nodes(const TomlNode& node, Resources& resources) {
  resources.nodes = one_line(node);
  const auto ends = io::split(resources.nodes, '-');
  const auto fewest = io::parse_integer(ends.front());
  const auto most = io::parse_integer(ends.back());
  if (ends.size() > 2 || !fewest || !most || *fewest < 1 || *fewest > *most) {
    node.refuse(R"('nodes' must be a number such as 4 or a range such as "2-8", not '{}')",
                resources.nodes);
  }
  resources.nodes = ends.size() == 1 ? std::to_string(*most) : fmt::format("{}-{}", *fewest, *most);
}

void read_time(const TomlNode& node, Resources& resources) {
  const std::string text = one_line(node);
  resources.time_s = parse_time_s(text);
  if (resources.time_s == 0) {
    node.refuse(R"('time' cannot be '{}'; write minutes, "HH:MM:SS" or "DAYS-HH:MM:SS")", text);
  }
}

void read_sbatch_options(const TomlNode& list, Resources& resources) {
  resources.sbatch_options = lines(list);
  for (const std::string& option : resources.sbatch_options) {
    const std::string name = option.substr(0, option.find('='));
    if (name.starts_with("--") && name.find_first_of(" \"'\\#") == std::string::npos) continue;
    list.refuse("write an option of sbatch as --name or --name=value, not '{}'", option);
  }
}

void apply(const TomlNode& table, Resources& resources) {
  if (const TomlNode* memory = table.find("memory");
      memory != nullptr && table.find("mem_per_cpu") != nullptr) {
    memory->refuse("give the memory for each node or for each CPU, not both");
  }
  for (const TomlNode& entry : table.entries()) {
    if (const Key* key = io::find_named(keys(), io::lower_case(entry.name)))
      key->read(entry, resources);
  }
  const TomlNode* tasks = table.find("tasks");
  const TomlNode* on_each = table.find("tasks_per_node");
  if (tasks == nullptr || on_each == nullptr) return;
  resources.tasks = 0;
  resources.tasks_per_node = on_each->integer(1, most_tasks);
  const std::int64_t in_all = tasks->integer(1, most_tasks);
  if (in_all % resources.tasks_per_node != 0 ||
      resources.nodes != std::to_string(in_all / resources.tasks_per_node)) {
    tasks->refuse(
        "give the tasks in all or for each node, not both, unless they agree with the nodes");
  }
}

}  // namespace

std::int64_t parse_time_s(const std::string& text) {
  static const io::Regex form(R"((?:(\d{1,4})-)?(\d{1,7})(?::(\d{1,2}))?(?::(\d{1,2}))?)");
  const auto parts = text.size() < 20 ? form.match(text) : std::nullopt;
  if (!parts) return 0;
  const auto part = [&](int index) { return io::parse_integer((*parts)[index]).value_or(0); };
  const bool starts_with_hours = parts->has(1) || parts->has(4);
  return starts_with_hours ? ((part(1) * 24 + part(2)) * 60 + part(3)) * 60 + part(4)
                           : part(2) * 60 + part(3);
}

bool Resources::is_one_process() const { return nodes == "1" && tasks + tasks_per_node == 1; }

std::optional<std::string> Resources::option(const std::string& name) const {
  std::optional<std::string> value;
  if (const auto found = handed_on.find(name); found != handed_on.end()) value = found->second;
  for (const std::string& given : sbatch_options) {
    if (given == "--" + name) value = "";
    if (given.starts_with("--" + name + '=')) value = given.substr(name.size() + 3);
  }
  return value;
}

Resources Resources::for_one_process() const {
  Resources one = *this;
  one.nodes = "1";
  one.tasks_per_node = 1;
  one.tasks = one.cpus_per_task = one.array = 0;
  one.exclusive = false;
  for (const char* name : {"nodelist", "gpus", "gres"}) one.handed_on.erase(name);
  return one;
}

std::string Key::flag() const {
  const bool is_plural = kind == Kind::list && name.ends_with('s');
  return "--" + io::replace_all(name.substr(0, name.size() - (is_plural ? 1 : 0)), "_", "-");
}

std::string Key::spellings() const {
  static const std::map<std::string, std::string> of_sbatch{
      {"partition", "-p,--partition"},
      {"account", "-A,--account"},
      {"qos", "-q,--qos"},
      {"constraint", "-C,--constraint"},
      {"nodes", "-N,--nodes"},
      {"tasks", "-n,--tasks,--ntasks"},
      {"tasks_per_node", "--tasks-per-node,--ntasks-per-node"},
      {"cpus_per_task", "-c,--cpus-per-task"},
      {"memory", "--memory,--mem"},
      {"time", "-t,--time"},
      {"clusters", "-M,--clusters"},
      {"nodelist", "-w,--nodelist"},
      {"exclude", "-x,--exclude"},
      {"gpus", "-G,--gpus"}};
  const auto found = of_sbatch.find(name);
  return found == of_sbatch.end() ? flag() : found->second;
}

const std::vector<Key>& keys() {
  using R = Resources;
  using Kind = Key::Kind;
  static const std::vector<Key> all{
      {"partition", "NAME", "the partition", read_text<&R::partition>},
      {"account", "NAME", "the account to charge", read_text<&R::account>},
      {"qos", "NAME", "the quality of service", read_text<&R::qos>},
      {"constraint", "TEXT", "the features that nodes must have", read_text<&R::constraint>},
      {"nodes", "N|MIN-MAX", "how many nodes; 1 by default", read_nodes},
      {"tasks", "N", "ranks in all, on as many nodes as they need",
       [](const TomlNode& node, R& to) {
         to.tasks = node.integer(1, most_tasks);
         to.tasks_per_node = 0;
       }},
      {"tasks_per_node", "N", "ranks on each node; 1 by default",
       [](const TomlNode& node, R& to) {
         to.tasks_per_node = node.integer(1, most_tasks);
         to.tasks = 0;
       }},
      {"cpus_per_task", "N", "cores for each rank", read_integer<&R::cpus_per_task, 1, 65'535>},
      {"memory", "SIZE", "for each node, such as 64G",
       [](const TomlNode& node, R& to) {
         to.memory = one_line(node);
         to.handed_on.erase("mem-per-cpu");
       }},
      {"mem_per_cpu", "SIZE", "in its place, for each CPU",
       [](const TomlNode& node, R& to) {
         hand_on(node, to);
         to.memory.clear();
       }},
      {"time", "HH:MM:SS", "each job's time limit", read_time},
      {"exclusive", "", "share no node with other jobs",
       [](const TomlNode& node, R& to) { to.exclusive = node.boolean(); }, Kind::yes_or_no},
      {"clusters", "NAMES", "the cluster, or several for Slurm to choose from", hand_on},
      {"reservation", "NAME", "the reservation", hand_on},
      {"nodelist", "NODES", "nodes that the job must have", hand_on},
      {"exclude", "NODES", "nodes that it must not have", hand_on},
      {"gres", "LIST", "generic resources on each node", hand_on},
      {"gpus", "N", "GPUs for the job", hand_on},
      {"tmp", "SIZE", "the least local disk that a node must have", hand_on},
      {"hint", "TEXT", "such as nomultithread", hand_on},
      {"mail_type", "EVENTS", "when Slurm sends mail", hand_on},
      {"mail_user", "ADDRESS", "to whom", hand_on},
      {"sbatch_options", "--NAME=VALUE", "any other option of sbatch", read_sbatch_options,
       Kind::list},
      {"modules", "NAME", "an environment module to load",
       [](const TomlNode& list, R& to) { to.modules = lines(list); }, Kind::list},
      {"setup", "LINE", "a line of shell to run first",
       [](const TomlNode& list, R& to) { to.setup = list.texts(); }, Kind::list},
      {"scratch", "PATH", "a folder on each node's own disk, for the systems",
       [](const TomlNode& node, R& to) {
         one_line(node);
         to.scratch = io::path_pattern(node);
       }},
      {"launcher", "srun|mpirun", "what starts the ranks; srun by default",
       [](const TomlNode& node, R& to) {
         to.launcher = node.choice({"srun", "mpirun"});
       }},
      {"launcher_options", "WORD", "for the launcher; by default srun gets the --mpi that fits",
       [](const TomlNode& list, R& to) { to.launcher_options = lines(list); }, Kind::list},
      {"requeues", "N", "how often a job may requeue itself; 10 by default",
       read_integer<&R::requeues, 0, 10'000>},
      {"stop_before_s", "N", "how long before its limit a job stops; 120 by default",
       read_integer<&R::stop_before_s, 1, 65'535>},
      {"array", "N", "generate as a job array of N tasks, without MPI",
       read_integer<&R::array, 1, 65'536>},
      {"keep_datasets", "", "generate a grid's datasets first; by default up to 100 of them",
       [](const TomlNode& node, R& to) { to.keep_datasets = node.boolean(); }, Kind::yes_or_no}};
  return all;
}

void Request::add_flag(const Key& key, const io::Strings& values) {
  TomlNode node{key.name, key.flag(), 0, TomlNode::Kind::list};
  for (const std::string& value : values) {
    node.children.push_back({key.name, key.flag(), 0, TomlNode::Kind::scalar, value});
  }
  flags_.children.push_back(key.kind == Key::Kind::list ? node : node.children.back());
}

void check_keys(const TomlNode& study) {
  const TomlNode* table = study.find("slurm");
  if (table == nullptr) return;
  io::Strings names = io::names_of(keys());
  for (const std::string& stage : stage_names) {
    if (const TomlNode* own = table->find(stage)) own->allow_only(names);
  }
  names.insert(names.end(), stage_names.begin(), stage_names.end());
  table->allow_only(names);
}

void Request::read_study(const TomlNode& study) {
  const TomlNode* table = study.find("slurm");
  if (table == nullptr) return;
  check_keys(study);
  table_ = *table;
  for (const Stage stage : {Stage::generate, Stage::load, Stage::run, Stage::analyze}) {
    std::ignore = resources(stage);
  }
}

bool Request::has_table(Stage stage) const {
  return table_.find(stage_names[static_cast<std::size_t>(stage)]) != nullptr;
}

Resources Request::resources(Stage stage, std::size_t usual_nodes) const {
  const TomlNode* own = table_.find(stage_names[static_cast<std::size_t>(stage)]);
  Resources resources;
  apply(table_, resources);
  if (stage == Stage::analyze) {
    apply(flags_, resources);
    resources = resources.for_one_process();
  }
  // Flags are meant for the main jobs, and must not cut a load's own time limit short.
  if (stage == Stage::load) apply(flags_, resources);
  if (own != nullptr) apply(*own, resources);
  if (stage != Stage::analyze && stage != Stage::load) apply(flags_, resources);
  if (stage != Stage::generate) resources.array = 0;
  if (resources.nodes.empty() && (resources.tasks == 0 || usual_nodes > 1) &&
      !resources.handed_on.contains("nodelist"))
    resources.nodes = std::to_string(usual_nodes);

  if (resources.stop_before_s == 0) {
    resources.stop_before_s =
        resources.time_s == 0 ? 120 : std::min<std::int64_t>(120, resources.time_s / 4);
  }
  if (resources.time_s > 0 && resources.stop_before_s >= resources.time_s &&
      stage != Stage::analyze) {
    io::refuse(
        "a job that stops {} s before a limit of {} s gets nothing done; lower stop_before_s",
        resources.stop_before_s, resources.time_s);
  }
  return resources;
}

}  // namespace triplemill::slurm

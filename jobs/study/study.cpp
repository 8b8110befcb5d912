#include "jobs/study/study.hpp"

#include "exec/driver/catalog.hpp"
#include "gen/suites.hpp"
#include "io/base/checksum.hpp"
#include "io/base/sizes.hpp"
#include "io/dataset/manifest.hpp"
#include "io/results/measures.hpp"
#include "io/text/path_variables.hpp"
#include "jobs/dataset/inspect.hpp"
#include "jobs/import/grid_inputs.hpp"
#include "jobs/import/study_inputs.hpp"
#include "slurm/resources.hpp"

namespace triplemill::jobs {
namespace {

using io::TomlNode;

const io::Strings study_keys = [] {
  const auto words = io::split(
      "suite grid dataset systems reference queries metric sampling timeout_s load_timeout_s "
      "give_up_after scratch cores scenarios_per_node scoring slurm reference_timeout_s instances "
      "store reload memory suite_queries allow_open_ports nodes",
      ' ');
  io::Strings keys(words.begin(), words.end());
  for (const exec::WorkloadType& type : exec::workload_types()) {
    for (const std::string& key : type.keys) {
      if (!io::contains(keys, key)) keys.push_back(key);
    }
  }
  return keys;
}();
constexpr double longest_timeout_s = 1e7;

// In TOML a key that follows a [heading] belongs to it, which is easy to overlook.
void refuse_misplaced_keys(const TomlNode& table) {
  for (const TomlNode& entry : table.entries()) {
    if (!io::contains(study_keys, io::lower_case(entry.name))) continue;
    entry.refuse("'{}' is no part of [{}]; move it above the first [heading]", entry.name,
                 table.name);
  }
}

void refuse_loose_parameters(const TomlNode& root) {
  const TomlNode* named = root.find("suite");
  if (named == nullptr || named->kind != TomlNode::Kind::scalar) return;
  const gen::Suite* suite = io::find_named(gen::suites(), io::lower_case(named->text()));
  for (const TomlNode& entry : root.entries()) {
    const std::string key = io::lower_case(entry.name);
    if (suite == nullptr || io::contains(study_keys, key)) continue;
    if (key == "triples" || suite->find_parameter(key) != nullptr)
      entry.refuse("'{}' is a parameter of the dataset; move it below [grid]", entry.name);
  }
}

void read_datasets(const TomlNode& root, Study& study) {
  const TomlNode* suite = root.find("suite");
  const TomlNode* grid = root.find("grid");
  if (const TomlNode* dataset = root.find("dataset")) {
    if (grid != nullptr) grid->refuse("a study has a 'dataset' or a [grid]; remove one");
    const std::optional<ImportRequest> files = files_to_import(*dataset);
    if (!files) study.dataset = absolute(dataset->path());
    const io::Recipe recipe = dataset->placing_errors([&] {
      // Files are a grid of one dataset, which `run` keeps in the results' folder.
      if (files) return import_recipe(*files, checksum_noted_in(study.text));
      const io::Manifest manifest = io::read_manifest(study.dataset);
      io::RunningChecksum sum;
      for (const auto& file : manifest.small_files())
        sum.add(study.dataset_files[file.path] = io::checksum_of_file(study.dataset / file.path));
      study.dataset_checksum = sum.text();
      study.dataset_format = &manifest.recipe.syntax();
      return manifest.recipe;
    });
    if (suite != nullptr && !io::equal_ignoring_case(suite->text(), recipe.suite)) {
      suite->refuse("the dataset is of the suite {}; remove this line", recipe.suite);
    }
    study.grid = grid_of_one(gen::suite_of_dataset(recipe.suite), recipe.parameters);
    return;
  }
  if (suite == nullptr || grid == nullptr) {
    root.refuse(
        R"(a study needs a 'suite' with a [grid] of parameters, or a 'dataset'; such as )"
        "\n  suite = \"lubm\"\n  systems = [\"oxigraph\"]\n  [grid]\n  universities = [1, 2]");
  }
  const gen::Suite& named = gen::suite_named(suite->choice(io::names_of(gen::suites())));
  TomlNode table = with_weak_sizes(root, named, *grid, study.nodes);
  study.inputs = take_grid_inputs(named, table, study.text);
  study.grid = parse_grid(named, table);
  if (!study.inputs.empty() && io::find_named(study.inputs, "mapping") == nullptr)
    study.dataset_format = &io::format_named("csv");
}

exec::System read_system(const TomlNode& entry, const Study& study) {
  if (entry.kind == TomlNode::Kind::table) refuse_misplaced_keys(entry);
  exec::System system = exec::resolve_system(entry);
  system.may_open_ports = study.allows_open_ports;
  if (const std::string_view table = study.workload->missing_table(system); !table.empty()) {
    entry.refuse("{} cannot run {}, because its definition has no [{}]; leave it out, or add that",
                 system.name, study.grid.suite->name, table);
  }
  if (system.reads_integers && !io::contains(study.grid.suite->formats(), "ids")) {
    entry.refuse("{} loads integer triples, which only lubm has; leave it out", system.name);
  }
  const std::string_view loadable = io::formats()[0].name;
  if (!study.inputs.empty()) {
    if (system.needs_triples && study.dataset_format->name != loadable)
      entry.refuse("{} loads triples; give the [grid] an R2RML file as 'mapping'", system.name);
    if (!system.needs_triples && !system.placeholders.contains("dataset") && study.grid.size() > 1)
      entry.refuse("{} would never get the grid's tables; load them from {{dataset}}", system.name);
    return system;
  }
  // What depends on the parameters alone can be made again in another format.
  const bool is_fixed = !study.dataset.empty() && study.grid.suite->analyse != nullptr;
  if (is_fixed && system.needs_triples && study.dataset_format->name != loadable) {
    entry.refuse("{} cannot load the dataset's {}; generate it with --format {}", system.name,
                 study.dataset_format->name, loadable);
  }
  if (study.dataset.empty() && (!system.needs_triples || system.placeholders.contains("dataset"))) {
    entry.refuse(
        "{} reads a dataset's folder; generate one, and name it with 'dataset', or scale a "
        "database with suite = \"vig\"",
        system.name);
  }
  return system;
}

void read_systems(const TomlNode& list, Study& study) {
  for (const TomlNode& entry : list.elements()) {
    exec::System system = read_system(entry, study);
    if (io::find_named(study.systems, system.name) != nullptr) {
      entry.refuse(R"(two systems are named '{0}'; write {{ extends = "{0}", name = "..." }})",
                   system.name);
    }
    entry.placing_errors([&] { study.workload->check_system(system); });
    if (!system.reads_files() && study.grid.size() > 1) {
      entry.refuse(
          "{} has no [load] steps, so it holds one dataset and not the grid's {}; give "
          "each parameter one value, or add the steps",
          system.name, study.grid.size());
    }
    study.systems.push_back(std::move(system));
  }
  if (study.systems.empty()) list.refuse("name a system; `triplemill systems` lists the presets");
}

void read_reference(const TomlNode& root, Study& study) {
  const TomlNode usual{"reference", root.file, 0, TomlNode::Kind::scalar,
                       study.grid.suite->reference};
  const TomlNode* entry = root.find("reference");
  study.names_reference = entry != nullptr;
  if (entry == nullptr && !usual.text().empty()) entry = &usual;
  if (entry != nullptr && (entry->kind != TomlNode::Kind::scalar || entry->text() != "none")) {
    study.reference = read_system(*entry, study);
    study.plain_reference = exec::resolve_without_reasoning(*entry);
    if (study.plain_reference) study.plain_reference->may_open_ports = study.allows_open_ports;
  }
  if (const TomlNode* limit = root.find("reference_timeout_s")) {
    study.reference_timeout_s = limit->number(0.001, longest_timeout_s);
  }
}

void read_sampling(const TomlNode& table, Sampling& sampling) {
  refuse_misplaced_keys(table);
  table.allow_only({"seed", "per_parameter", "confidence", "error", "max_fraction", "max_rounds"});
  stats::SamplingRule& rule = sampling.rule;
  if (const TomlNode* seed = table.find("seed")) sampling.random_seed = seed->integer(0, INT64_MAX);
  if (const TomlNode* n = table.find("per_parameter"))
    sampling.per_parameter = n->integer(1, 100'000);
  if (const TomlNode* x = table.find("confidence")) rule.confidence = x->number(0.5, 0.999999);
  if (const TomlNode* x = table.find("error")) rule.error = x->number(1e-6, 1);
  if (const TomlNode* x = table.find("max_fraction")) rule.max_fraction = x->number(0, 1);
  if (const TomlNode* n = table.find("max_rounds")) rule.max_rounds = n->integer(1, 1000);
}

// LUBM's paper runs each query 10 times. A study that names a metric or samples follows MostoBM's.
void read_metric(const TomlNode& root, Study& study) {
  io::Strings names;
  for (const io::Measure& measure : io::measures) {
    if (study.workload->has_column(measure)) names.emplace_back(measure.name);
  }
  const TomlNode* named = root.find("metric");
  study.metric = named == nullptr ? std::string(io::default_metric) : named->choice(names);
  const io::Measure& metric = *io::find_measure(study.metric);
  if (named != nullptr || study.sampling) study.run_options.runs = exec::runs_for(metric);
  study.workload->set_defaults(study.run_options, metric);
}

void read_run_options(const TomlNode& root, exec::RunOptions& run_options) {
  if (const TomlNode* wanted = root.find("reason_target"))
    run_options.reason_target = wanted->boolean();
  if (const TomlNode* runs = root.find("runs")) run_options.runs = runs->integer(1, 1'000'000);
  if (const TomlNode* count = root.find("warmups"))
    run_options.warmups = count->integer(0, 1'000'000);
  if (const TomlNode* limit = root.find("timeout_s")) {
    run_options.timeout_s = limit->number(0.001, longest_timeout_s);
  }
  if (const TomlNode* limit = root.find("load_timeout_s")) {
    run_options.load_timeout_s = limit->number(0.001, longest_timeout_s);
  }
  if (const TomlNode* count = root.find("give_up_after")) {
    run_options.give_up_after = count->integer(1, 1'000'000);
  }
}

std::string query_name(const std::vector<gen::Query>& queries, const TomlNode& at,
                       const std::string& spelling) {
  return at.placing_errors([&] { return queries[find_query(queries, spelling)].name; });
}

void read_queries(const TomlNode& list, const std::vector<gen::Query>& queries, Study& study) {
  for (const TomlNode& entry : list.elements()) {
    std::string name = query_name(queries, entry, entry.text());
    if (io::contains(study.queries, name)) entry.refuse("{} is listed twice; remove one", name);
    study.queries.push_back(std::move(name));
  }
  if (study.queries.empty()) list.refuse("name a query, or remove 'queries' to run all");
}

void read_scoring(const TomlNode& table, const std::vector<gen::Query>& queries,
                  const std::vector<gen::Query>& usual, Study& study) {
  refuse_misplaced_keys(table);
  table.allow_only({"alpha", "beta", "a", "b", "weights"});
  exec::Scoring& scoring = study.scoring;
  for (const auto& [key, value] : {std::pair{"alpha", &scoring.alpha},
                                   {"beta", &scoring.beta},
                                   {"a", &scoring.a},
                                   {"b", &scoring.b}}) {
    if (const TomlNode* node = table.find(key)) *value = node->number(0, 1e12);
  }
  const TomlNode* weights = table.find("weights");
  if (weights == nullptr) return;
  for (const TomlNode& entry : weights->entries()) {
    study.weights[query_name(queries, entry, entry.name)] = entry.number(0, 1e12);
  }
  const auto weighs_nothing = [&](const std::string& name) {
    return study.weights.contains(name) && study.weights[name] == 0;
  };
  if (std::ranges::all_of(study.queries.empty() ? io::names_of(usual) : study.queries,
                          weighs_nothing)) {
    weights->refuse("every query weighs 0; give one a weight");
  }
}

void read_affinity(const TomlNode& root, CpuAffinity& affinity) {
  if (const TomlNode* limit = root.find("scenarios_per_node")) {
    affinity.most_on_node = limit->integer(1, 1'000'000);
  }
  const TomlNode* cores = root.find("cores");
  if (cores == nullptr) return;
  if (io::parse_number(io::trim(cores->text()))) {
    affinity.policy = CorePolicy::count;
    affinity.cores = cores->integer(1, 1024);
  } else if (const auto policy = cores->choice({"share", "all", "rank"}); policy != "share") {
    affinity.policy = policy == "all" ? CorePolicy::all : CorePolicy::rank;
  }
}

void read_nodes(const TomlNode& root, Study& study) {
  const TomlNode* table = root.find("nodes");
  if (table == nullptr) return;
  if (table->kind == TomlNode::Kind::table) refuse_misplaced_keys(*table);
  study.nodes = read_node_counts(root);
  study.affinity.most_on_node = 1;
}

void read_stores(const TomlNode& root, Study& study) {
  const TomlNode* store = root.find("store");
  const TomlNode* reload = root.find("reload");
  if (store != nullptr) {
    if (io::trim(store->text()).empty()) store->refuse("name a folder, or remove 'store'");
    study.store = absolute(store->path()).lexically_normal();
    if (exists(study.store) && !is_directory(study.store))
      store->refuse("{} is a file; name a folder", study.store.string());
  }
  const bool reloads =
      reload != nullptr ? reload->boolean() : store == nullptr && io::depends_on_load(study.metric);
  if (reloads && store != nullptr)
    reload->refuse("with 'reload' no store is used twice; remove it or 'store'");
  study.shares_loads = !reloads && study.workload->can_share_loads();
}

void read_conditions(const TomlNode& root, Study& study) {
  if (const TomlNode* memory = root.find("memory")) {
    constexpr double least = 16 << 20;
    study.memory_budget_bytes = io::parse_memory_size(memory->text()).value_or(0);
    if (study.memory_budget_bytes < least || study.memory_budget_bytes > 1e18) {
      memory->refuse(R"('memory' must be a size of at least 16M, such as "32G", not '{}')",
                     io::excerpt(memory->text()));
    }
  }
  const TomlNode* cache = root.find("cache");
  study.run_options.is_cold = cache != nullptr && cache->choice({"hot", "cold"}) == "cold";
  if (!study.run_options.is_cold) return;
  if (study.run_options.warmups > 0) cache->refuse("a cold run has no warm-up; remove 'warmups'");
  for (const exec::System& system : study.systems) {
    if (system.is_external())
      cache->refuse("triplemill cannot restart {}, so it cannot be cold; leave it out",
                    system.name);
  }
}

}  // namespace

bool Study::may_time_cache(const exec::System& system) const {
  const bool asks_once =
      workload_type->name == "queries" && run_options.runs == 1 && run_options.warmups == 0;
  return system.caches_results && !run_options.is_cold && !asks_once;
}

Study parse_study(std::string text, const io::Path& file) {
  Study study{file, std::move(text)};
  const TomlNode root = io::parse_toml(study.text, file);
  refuse_loose_parameters(root);
  root.allow_only(study_keys);
  if (const TomlNode* grid = root.find("grid")) refuse_misplaced_keys(*grid);
  read_nodes(root, study);
  read_datasets(root, study);
  const TomlNode& source = root.require(root.find("dataset") == nullptr ? "grid" : "dataset");
  const auto first =
      source.placing_errors([&] { return study.grid.suite->make(study.grid.at(0)); });
  study.workload_type = &exec::choose_workload(root, {.is_exchange = first->exchange() != nullptr});
  study.own = read_own_files(root, *first);
  const std::vector<gen::Query> queries = study.own.after(first->all_queries());
  if (queries.empty()) root.refuse("the dataset has no queries; name yours with 'query_files'");
  study.has_epochs = first->epochs() != nullptr;
  study.has_witnesses = !queries[0].witness.empty();
  study.workload = study.workload_type->read(root);
  if (const TomlNode* list = root.find("queries")) read_queries(*list, queries, study);
  if (const TomlNode* table = root.find("scoring"))
    read_scoring(*table, queries, study.own.after(first->queries()), study);
  if (const TomlNode* open = root.find("allow_open_ports"))
    study.allows_open_ports = open->boolean();
  read_systems(root.require("systems"), study);
  read_reference(root, study);
  if (const TomlNode* table = root.find("sampling"))
    read_sampling(*table, study.sampling.emplace());
  read_metric(root, study);
  read_run_options(root, study.run_options);
  if (const TomlNode* count = root.find("instances")) study.instances = count->integer(1, 10'000);
  if (const TomlNode* scratch = root.find("scratch")) study.scratch = io::path_pattern(*scratch);
  read_affinity(root, study.affinity);
  check_node_counts(root, study.nodes, study.systems);
  if (study.nodes.most() > 1 && first->exchange() != nullptr)
    root.require("nodes").refuse("a data exchange runs on one node; remove [nodes]");
  read_stores(root, study);
  read_conditions(root, study);
  slurm::check_keys(root);
  return study;
}

}  // namespace triplemill::jobs

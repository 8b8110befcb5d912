#include "jobs/study/study.hpp"

#include "exec/catalog.hpp"
#include "io/checksum.hpp"
#include "io/manifest.hpp"
#include "jobs/dataset/inspect.hpp"
#include "jobs/measures.hpp"
#include "slurm/resources.hpp"

namespace triplemill::jobs {
namespace {

using io::Setting;

const io::Strings study_keys = [] {
  const auto words = io::split(
      "suite grid dataset systems reference queries metric sampling runs warmups reason_target "
      "timeout_s load_timeout_s give_up_after scratch cores scenarios_per_node scoring slurm "
      "ontology query_files mixes reference_timeout_s",
      ' ');
  return io::Strings(words.begin(), words.end());
}();
constexpr double longest_timeout_s = 1e7;

// In TOML a key that follows a [heading] belongs to it, which is easy to overlook.
void refuse_misplaced_keys(const Setting& table) {
  for (const Setting& entry : table.entries()) {
    if (!io::contains(study_keys, io::lower_case(entry.name))) continue;
    entry.refuse("'{}' is no part of [{}]; move it above the first [heading]", entry.name,
                 table.name);
  }
}

void read_datasets(const Setting& root, Study& study) {
  const Setting* suite = root.find("suite");
  const Setting* grid = root.find("grid");
  if (const Setting* dataset = root.find("dataset")) {
    if (grid != nullptr) grid->refuse("a study has a 'dataset' or a [grid]; remove one");
    study.dataset = absolute(dataset->path());
    const io::Recipe recipe = dataset->placing_errors([&] {
      const io::Manifest manifest = io::read_manifest(study.dataset);
      io::RunningChecksum sum;
      for (const auto& file : manifest.small_files())
        sum.add(io::checksum_of_file(study.dataset / file.path));
      study.dataset_checksum = sum.text();
      study.dataset_format = manifest.recipe.format;
      return manifest.recipe;
    });
    if (suite != nullptr && !io::equal_ignoring_case(suite->text(), recipe.suite)) {
      suite->refuse("the dataset is of the suite {}; remove this line", recipe.suite);
    }
    study.grid = grid_of_one(gen::suite_named(recipe.suite), recipe.parameters);
    return;
  }
  if (suite == nullptr || grid == nullptr) {
    root.refuse(
        R"(a study needs a 'suite' with a [grid] of parameters, or a 'dataset'; such as )"
        "\n  suite = \"lubm\"\n  systems = [\"oxigraph\"]\n  [grid]\n  universities = [1, 2]");
  }
  study.grid = parse_grid(gen::suite_named(suite->choice(io::names_of(gen::suites()))), *grid);
}

exec::System read_system(const Setting& entry, const Study& study) {
  if (entry.kind == Setting::Kind::table) refuse_misplaced_keys(entry);
  exec::System system = exec::resolve_system(entry);
  if (study.is_exchange ? !system.exchange : !system.answers_queries()) {
    entry.refuse("{} cannot run {}, because its definition has no [{}]; leave it out, or add that",
                 system.name, study.grid.suite->name, study.is_exchange ? "exchange" : "query");
  }
  const std::string& loadable = study.grid.suite->formats[0];
  // What depends on the parameters alone can be made again in another format.
  const bool is_fixed = !study.dataset.empty() && study.grid.suite->analyse != nullptr;
  if (is_fixed && system.needs_triples && study.dataset_format != loadable) {
    entry.refuse("{} cannot load the dataset's {}; generate it with --format {}", system.name,
                 study.dataset_format, loadable);
  }
  if (study.dataset.empty() && (!system.needs_triples || system.placeholders.contains("dataset"))) {
    entry.refuse("{} reads a dataset's folder; generate one, and name it with 'dataset'",
                 system.name);
  }
  return system;
}

void read_systems(const Setting& list, Study& study) {
  for (const Setting& entry : list.elements()) {
    exec::System system = read_system(entry, study);
    if (io::find_named(study.systems, system.name) != nullptr) {
      entry.refuse(R"(two systems are named '{0}'; write {{ extends = "{0}", name = "..." }})",
                   system.name);
    }
    if (study.mixes && study.mixes->clients > 1 && !system.query.step.command.empty()) {
      entry.refuse(
          "{} answers through a command, which serves one client; leave it out, or set clients = 1",
          system.name);
    }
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

void read_reference(const Setting& root, Study& study) {
  const Setting usual{"reference", root.file, 0, Setting::Kind::scalar,
                      study.grid.suite->reference};
  const Setting* entry = root.find("reference");
  if (entry == nullptr && !usual.text().empty()) entry = &usual;
  if (entry != nullptr && (entry->kind != Setting::Kind::scalar || entry->text() != "none")) {
    study.reference = read_system(*entry, study);
  }
  if (const Setting* limit = root.find("reference_timeout_s")) {
    study.reference_timeout_s = limit->number(0.001, longest_timeout_s);
  }
}

void read_sampling(const Setting& table, Sampling& sampling) {
  refuse_misplaced_keys(table);
  table.allow_only({"seed", "per_parameter", "confidence", "error", "max_fraction", "max_rounds"});
  stats::SamplingRule& rule = sampling.rule;
  if (const Setting* seed = table.find("seed")) sampling.seed = seed->integer(0, INT64_MAX);
  if (const Setting* n = table.find("per_parameter"))
    sampling.per_parameter = n->integer(1, 100'000);
  if (const Setting* x = table.find("confidence")) rule.confidence = x->number(0.5, 0.999999);
  if (const Setting* x = table.find("error")) rule.error = x->number(1e-6, 1);
  if (const Setting* x = table.find("max_fraction")) rule.max_fraction = x->number(0, 1);
  if (const Setting* n = table.find("max_rounds")) rule.max_rounds = n->integer(1, 1000);
}

void read_mixes(const Setting& table, exec::Mixes& mixes) {
  table.allow_only({"clients", "count", "warmups", "seed"});
  if (const Setting* n = table.find("clients")) mixes.clients = n->integer(1, 256);
  if (const Setting* n = table.find("count")) mixes.count = n->integer(1, 10'000);
  if (const Setting* n = table.find("warmups")) mixes.warmups = n->integer(0, 10'000);
  if (const Setting* seed = table.find("seed")) mixes.seed = seed->integer(0, INT64_MAX);
}

void refuse_misfits(const Setting& root, bool is_exchange) {
  const auto refuse_any = [&](const io::Strings& keys, std::string_view why) {
    for (const std::string& key : keys) {
      if (const Setting* misfit = root.find(key)) misfit->refuse("'{}' is {}; remove it", key, why);
    }
  };
  if (is_exchange)
    refuse_any({"warmups", "mixes", "ontology", "query_files"}, "not for data exchange");
  if (!is_exchange) refuse_any({"reason_target"}, "only for data exchange");
  if (root.find("mixes") != nullptr)
    refuse_any({"runs", "warmups"}, "not for a study with [mixes]");
}

// LUBM's paper runs each query 10 times. MostoBM's repeats only what the machine can disturb.
void read_metric(const Setting& root, Study& study) {
  io::Strings names;
  for (const Measure& measure : measures) {
    if (measure.is_in(study.is_exchange)) names.emplace_back(measure.name);
  }
  const Setting* metric = root.find("metric");
  study.metric = metric == nullptr ? std::string(default_metric) : metric->choice(names);
  if (metric == nullptr && !study.sampling && !study.is_exchange) return;
  const bool is_sensitive =
      io::find_named(measures, study.metric)->nature == Measure::Nature::context_sensitive;
  study.procedure.runs = is_sensitive ? 25 : 1;
}

void read_procedure(const Setting& root, bool is_exchange, exec::Procedure& procedure) {
  if (const Setting* wanted = root.find("reason_target"))
    procedure.reason_target = wanted->boolean();
  // There the limit is for all queries together.
  if (is_exchange) procedure.timeout_s = procedure.load_timeout_s;
  if (const Setting* runs = root.find("runs")) procedure.runs = runs->integer(1, 1'000'000);
  if (const Setting* count = root.find("warmups")) procedure.warmups = count->integer(0, 1'000'000);
  if (const Setting* limit = root.find("timeout_s")) {
    procedure.timeout_s = limit->number(0.001, longest_timeout_s);
  }
  if (const Setting* limit = root.find("load_timeout_s")) {
    procedure.load_timeout_s = limit->number(0.001, longest_timeout_s);
  }
  if (const Setting* count = root.find("give_up_after")) {
    procedure.give_up_after = count->integer(1, 1'000'000);
  }
}

std::string query_name(const std::vector<gen::Query>& queries, const Setting& at,
                       const std::string& spelling) {
  return at.placing_errors([&] { return queries[find_query(queries, spelling)].name; });
}

void read_queries(const Setting& list, const std::vector<gen::Query>& queries, Study& study) {
  for (const Setting& entry : list.elements()) {
    std::string name = query_name(queries, entry, entry.text());
    if (io::contains(study.queries, name)) entry.refuse("{} is listed twice; remove one", name);
    study.queries.push_back(std::move(name));
  }
  if (study.queries.empty()) list.refuse("name a query, or remove 'queries' to run all");
}

void read_scoring(const Setting& table, const std::vector<gen::Query>& queries, Study& study) {
  refuse_misplaced_keys(table);
  table.allow_only({"alpha", "beta", "a", "b", "weights"});
  exec::Scoring& scoring = study.scoring;
  for (const auto& [key, value] : {std::pair{"alpha", &scoring.alpha},
                                   {"beta", &scoring.beta},
                                   {"a", &scoring.a},
                                   {"b", &scoring.b}}) {
    if (const Setting* setting = table.find(key)) *value = setting->number(0, 1e12);
  }
  const Setting* weights = table.find("weights");
  if (weights == nullptr) return;
  for (const Setting& entry : weights->entries()) {
    study.weights[query_name(queries, entry, entry.name)] = entry.number(0, 1e12);
  }
  const auto weighs_nothing = [&](const std::string& name) {
    return study.weights.contains(name) && study.weights[name] == 0;
  };
  if (std::ranges::all_of(study.queries.empty() ? io::names_of(queries) : study.queries,
                          weighs_nothing)) {
    weights->refuse("every query weighs 0; give one a weight");
  }
}

void read_seating(const Setting& root, Seating& seating) {
  if (const Setting* limit = root.find("scenarios_per_node")) {
    seating.most_on_node = limit->integer(1, 1'000'000);
  }
  const Setting* cores = root.find("cores");
  if (cores == nullptr) return;
  if (io::parse_number(io::trim(cores->text()))) {
    seating.policy = CorePolicy::count;
    seating.cores = cores->integer(1, 1024);
  } else if (const auto policy = cores->choice({"share", "all", "rank"}); policy != "share") {
    seating.policy = policy == "all" ? CorePolicy::all : CorePolicy::rank;
  }
}

}  // namespace

// Journals store this, so a part that is added later must leave it alone while it has its default.
std::string Study::fingerprint(const exec::System& system) const {
  std::string parts = fmt::format(
      "{}|{}|{}|{}|{}|{}|{}|{}|{}|{}|{}|{}|{}", grid.suite->name, dataset_checksum, own.checksum(),
      system.identity, reference ? reference->identity : "", procedure.reason_target,
      io::join(queries), procedure.runs, procedure.warmups, procedure.timeout_s,
      procedure.give_up_after, static_cast<int>(seating.policy), seating.cores);
  if (mixes)
    parts += fmt::format("|mixes {} {} {} {}", mixes->clients, mixes->count, mixes->warmups,
                         mixes->seed);
  return io::checksum(parts);
}

Study parse_study(std::string text, const io::Path& file) {
  Study study{file, std::move(text)};
  const Setting root = io::parse_settings(study.text, file);
  root.allow_only(study_keys);
  if (const Setting* grid = root.find("grid")) refuse_misplaced_keys(*grid);
  read_datasets(root, study);
  const Setting& source = root.require(study.dataset.empty() ? "grid" : "dataset");
  const auto first =
      source.placing_errors([&] { return study.grid.suite->make(study.grid.at(0)); });
  study.is_exchange = first->exchange() != nullptr;
  refuse_misfits(root, study.is_exchange);
  study.own = read_own_files(root);
  const std::vector<gen::Query> queries =
      study.own.queries.empty() ? first->queries() : study.own.queries;
  if (queries.empty()) root.refuse("the dataset has no queries; name yours with 'query_files'");
  study.has_epochs = first->epochs() != nullptr;
  study.has_witnesses = !queries[0].witness.empty();
  if (const Setting* table = root.find("mixes")) read_mixes(*table, study.mixes.emplace());
  if (const Setting* list = root.find("queries")) read_queries(*list, queries, study);
  if (const Setting* table = root.find("scoring")) read_scoring(*table, queries, study);
  read_systems(root.require("systems"), study);
  read_reference(root, study);
  if (const Setting* table = root.find("sampling")) read_sampling(*table, study.sampling.emplace());
  read_metric(root, study);
  read_procedure(root, study.is_exchange, study.procedure);
  if (const Setting* scratch = root.find("scratch")) study.scratch = absolute(scratch->path());
  read_seating(root, study.seating);
  slurm::check_keys(root);
  return study;
}

}  // namespace triplemill::jobs

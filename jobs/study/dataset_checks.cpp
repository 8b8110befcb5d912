// The checks of a study against its datasets, made before anything runs.
#include <set>

#include "exec/workload/reference.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/dataset/manifest.hpp"
#include "io/rdf/sparql_text.hpp"
#include "io/text/display.hpp"
#include "jobs/study/plan.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {
namespace {

void warn_of_edited_files(const Study& study) {
  const io::Path& dataset = study.dataset;
  for (const io::ManifestFile& file : io::read_manifest(dataset).small_files()) {
    if (io::checksum_of_file(dataset / file.path) == file.checksum) continue;
    io::warn("{} has changed; it is used as it is, against the {}'s answers",
             (dataset / file.path).string(), study.reference ? "reference" : "original");
  }
}

// Filling in the templates also shows whether they are sound.
void check_own_queries(const Study& study) {
  for (const exec::CheckedQuery& query : StudyDataset(study, 0, {}).queries(0, 0, 1)) {
    for (const std::string& prefix : io::undeclared_prefixes(query.text)) {
      io::warn(
          "the query {} does not declare the prefix {}:, so only a system that has it built in can "
          "answer; add a PREFIX line",
          query.name, io::excerpt(prefix));
    }
  }
}

void warn_of_unchecked_answers(const Study& study, bool suite_has_answers) {
  const bool are_some_known =
      study.own.keeps_suite_queries && (suite_has_answers || study.has_witnesses);
  io::warn(
      "{} {}: {}", are_some_known ? "your own queries' answers" : "answers",
      study.systems.size() > 1 ? "are not checked, except against each other" : "are not checked",
      exec::lacks_reference);
}

void warn_of_weak_reference(const Study& study) {
  if (!study.reference) return;
  for (const exec::System& system : study.systems) {
    if (exec::reasons_as_much(study.reference->reasoning, system.reasoning)) continue;
    io::warn("{} may infer more than the reference {}, whose answers are only a lower bound for it",
             system.name, study.reference->name);
  }
}

void warn_of_unmet_conditions(const Study& study) {
  const bool is_cold = study.run_options.is_cold;
  for (const exec::System& system : study.systems) {
    if (study.may_time_cache(system)) {
      io::warn(
          "{} keeps the results of its queries, so a repeated query may time only that cache; to "
          "compare times, ask each query once (runs = 1, no warmups) in several instances",
          system.name);
    }
    if (system.is_external()) {
      if (study.memory_budget_bytes > 0)
        io::warn("triplemill does not run {}, so 'memory' does not hold for it", system.name);
      continue;
    }
    if (system.is_persistent) continue;
    const std::string_view remedy =
        system.repository.empty()
            ? ""
            : "; if it can restart on its repository, add persistent = true to its definition";
    if (is_cold && system.has_server()) {
      io::warn(
          "{} has no store on disk, so it is loaded again for each cold run, and its data is then "
          "in memory{}",
          system.name, remedy);
    } else if (!study.store.empty() && study.shares_loads) {
      io::note("{} has no store to keep, so each of its instances loads{}", system.name, remedy);
    }
  }
  if (!study.store.empty() && !study.shares_loads)
    io::note("loading is part of each run here, so no store is kept");
}

void check_weak_axis(const Study& study) {
  const Axis* axis = io::find_named(study.grid.axes, study.nodes.weak);
  for (const GridPart& part : study.grid.parts) {
    if (axis == nullptr || study.grid.applies(study.grid.at(part.first), *axis)) continue;
    io::refuse("{}: {} has no '{}', so it cannot grow with the nodes; leave it out",
               study.file.string(), part.group, axis->name);
  }
}

// A node with more shards than the others holds them up, which would pass for poor scaling.
void check_shares(const Study& study) {
  constexpr double uneven = 1.2;
  const auto sharing = std::ranges::find_if(study.systems, [](const exec::System& system) {
    return system.is_multi_node && system.shards == exec::Shards::share && system.needs_triples;
  });
  // The shards of what is still to be imported or scaled are not known yet.
  if (sharing == study.systems.end() || study.nodes.most() == 1 ||
      (study.dataset.empty() && study.grid.suite->analyse != nullptr))
    return;
  bool has_warned = false;
  for (std::uint64_t index = 0; index < std::min(study.grid.size(), most_scenarios); ++index) {
    const std::uint64_t shards = StudyDataset(study, index, {}).source().shards();
    for (const std::size_t nodes : study.nodes.counts_for(study.grid.at(index))) {
      require_a_shard_each(*sharing, study.grid.name_at(index), shards, nodes);
      const std::uint64_t most = (shards + nodes - 1) / nodes;
      if (has_warned || static_cast<double>(most * nodes) <= uneven * static_cast<double>(shards))
        continue;
      has_warned = true;
      io::warn(
          "{}: of its {} shards on {} nodes, some nodes get {} and others {}, which limits the "
          "speed-up",
          study.grid.name_at(index), shards, nodes, most, most - 1);
    }
  }
}

void refuse_misfits_of_epochs(const Study& study) {
  for (const exec::System& system : study.systems) {
    if (!system.is_external() || !system.update.empty()) continue;
    io::refuse(
        "{} cannot follow epochs, because its definition has no [update]; add that, or set epochs "
        "= 0",
        system.name);
  }
  if (study.reference && study.reference->is_external()) {
    io::refuse(
        "the reference is loaded anew for each epoch, which {} cannot be; choose one that "
        "triplemill starts",
        study.reference->name);
  }
}

}  // namespace

void check_datasets(const Study& study) {
  if (!study.dataset.empty()) warn_of_edited_files(study);
  for (const exec::System& system : study.systems) {
    if (study.instances == 1 || !system.is_external()) continue;
    io::warn("triplemill cannot restart {}, so all its instances are one server", system.name);
  }
  if (!study.own.queries.empty()) check_own_queries(study);
  warn_of_weak_reference(study);
  warn_of_unmet_conditions(study);
  check_weak_axis(study);
  check_shares(study);
  if (study.reference) study.workload->check_reference(*study.reference);
  if (study.sampling && !study.workload->client_counts().empty())
    io::refuse("{}: [sampling] draws datasets, so it takes one number of clients; remove the list",
               study.file.string());
  for (const exec::System& system : study.systems) {
    if (!system.is_external() || !study.workload->has_epochs()) continue;
    io::warn("the updates change the data of {}, and triplemill cannot restore it", system.name);
  }
  std::set<std::string> warnings;
  for (const GridPart& part : study.grid.parts) {
    for (const std::uint64_t index : std::set{part.first, study.grid.largest_of(part)}) {
      const std::string name = study.grid.name_at(index);
      try {
        const auto generator = study.grid.suite->make(study.grid.at(index));
        const exec::DatasetTraits traits{
            .is_exchange = generator->exchange() != nullptr,
            .changes = study.has_epochs && generator->epochs()->count() > 0,
            .is_checked = (generator->has_expected_answers() && study.own.queries.empty()) ||
                          study.reference || (study.has_witnesses && study.own.queries.empty()),
            .has_variations = generator->variations() != nullptr,
            .query_names = [&] {
              return io::names_of(StudyDataset(study, index, {}).queries(0, 0, 1));
            }};
        study.workload->check_dataset(traits);
        if (traits.changes) refuse_misfits_of_epochs(study);
        const std::string unkept = "its epochs would change a store, so none is kept or shared";
        if (traits.changes && !study.store.empty() && warnings.insert(unkept).second)
          io::warn("{}: {}", name, unkept);
        if (!traits.is_checked && warnings.emplace(exec::lacks_reference).second)
          warn_of_unchecked_answers(study, generator->has_expected_answers());
        const std::string other_ontology =
            "the expected answers are those under the suite's own ontology; if yours gives others, "
            "name a reference";
        if (!study.own.ontology.empty() && study.own.keeps_suite_queries && !study.reference &&
            generator->has_expected_answers() && warnings.insert(other_ontology).second)
          io::warn("{}", other_ontology);
        for (const std::string& text : generator->warnings()) {
          if (warnings.insert(text).second) io::warn("{}: {}", name, text);
        }
      } catch (const io::Error& error) {
        io::refuse("{}: with {}: {}", study.file.string(), name, error.what());
      }
    }
  }
}

}  // namespace triplemill::jobs

#include "jobs/study/study_dataset.hpp"

#include <cctype>

#include "exec/process/scratch.hpp"
#include "gen/core/variations.hpp"
#include "gen/suites.hpp"
#include "gen/templates/query_template.hpp"
#include "io/base/checksum.hpp"
#include "io/rdf/sparql_text.hpp"
#include "io/text/text_file.hpp"
#include "jobs/dataset/inspect.hpp"
#include "jobs/dataset/integer_triples.hpp"
#include "jobs/records/cross_check.hpp"

namespace triplemill::jobs {

io::Path kept_dataset(const io::Path& results, const std::string& name) {
  std::string plain = io::replace_all(name, " ", ",").substr(0, 120);
  const auto removed = std::erase_if(plain, [](unsigned char letter) {
    return std::isalnum(letter) == 0 && !io::contains(std::string_view("=,._-"), letter);
  });
  if (removed > 0 || plain.size() != name.size() || plain.empty()) {
    plain += fmt::format("+{:016x}", io::hash(name));
  }
  return results / "datasets" / plain;
}

io::Path kept_tables(const Study& study, const io::Path& results, const std::string& name) {
  const bool has_graph = study.dataset_format->model != io::DataModel::tables;
  return kept_dataset(results, has_graph ? name + " tables" : name);
}

StudyDataset::StudyDataset(const Study& study, std::uint64_t configuration, const io::Path& results,
                           const io::Path& shared_folder)
    : study_(study),
      generator_(study.grid.suite->make(study.grid.at(configuration))),
      dataset_(study.dataset),
      replies_folder_(replies_folder_of(results, study.grid.name_at(configuration))),
      parameters_(study.grid.at(configuration)) {
  if (dataset_.empty()) dataset_ = kept_dataset(results, study.grid.name_at(configuration));
  if (!study.inputs.empty())
    tables_ = kept_tables(study, results, study.grid.name_at(configuration));
  if (!study.dataset.empty() || exists(dataset_ / io::manifest_name))
    check_existing(existing_.emplace(io::read_manifest(dataset_)));
  // What depends on the parameters alone is made again if it is stored in another format.
  const gen::Suite& suite = *study.grid.suite;
  const bool is_usable =
      existing_ && (suite.analyse != nullptr || existing_->recipe.format == suite.formats()[0]);
  source_ = std::make_unique<DataSource>(study, *generator_, dataset_,
                                         is_usable ? &*existing_ : nullptr, shared_folder);
}

void StudyDataset::check_existing(const io::Manifest& manifest) {
  for (const io::ManifestFile& file : manifest.ontologies) {
    if (io::checksum_of_file(dataset_ / file.path) != file.checksum) has_other_ontology_ = true;
  }
  if (!study_.dataset.empty()) return;
  const io::Recipe& recipe = manifest.recipe;
  io::Recipe wanted{study_.grid.suite->name, parameters_};
  if (study_.inputs.empty()) {
    gen::prepare_generator(wanted);
  } else if (recipe.suite == wanted.suite) {
    // The grid has the checksum of a profile's text, and a manifest that of its effect.
    io::find_named(wanted.parameters.items, "profile")->value = recipe.parameters.at("profile");
  }
  if (recipe.suite != wanted.suite || recipe.parameters != wanted.parameters) {
    io::refuse("{} holds another dataset, {}; move it away", dataset_.string(), recipe.describe());
  }
}

io::Path StudyDataset::folder_for(const exec::System& system) const {
  if (!existing_) return {};
  return system.needs_triples || tables_.empty() ? dataset_ : tables_;
}

std::uint64_t StudyDataset::epochs() const {
  return generator_->epochs() == nullptr ? 0 : generator_->epochs()->count();
}

std::vector<gen::Ontology> StudyDataset::ontologies() const {
  std::vector<gen::Ontology> all = generator_->ontologies();
  if (!study_.own.ontology.empty() || all.empty()) return {{"ontology", study_.own.ontology}};
  for (gen::Ontology& ontology : all) {
    if (existing_ && !ontology.text.empty())
      ontology.text = io::read_text(dataset_ / ontology.path(), io::limits::data_file);
  }
  return all;
}

std::string StudyDataset::checksum() const {
  const gen::Suite& suite = *study_.grid.suite;
  io::RunningChecksum sum;
  sum.add(fmt::format("{} {}\n", suite.name, existing_ ? existing_->revision : suite.revision));
  for (const gen::Ontology& ontology : ontologies()) sum.add(io::checksum(ontology.text));
  // The parameters of such a suite name its inputs, and do not say what those held.
  if (suite.analyse != nullptr && existing_) {
    for (const io::Shard& shard : existing_->shards) sum.add(shard.checksum);
    // Tables may differ where their graphs do not.
    if (!tables_.empty()) sum.add(parameters_.describe());
    return sum.text();
  }
  for (const io::Parameter& parameter : parameters_.items) {
    // A parameter that a later release adds must not part a dataset from its stores.
    if (parameter.value != suite.find_parameter(parameter.name)->fallback)
      sum.add(fmt::format("{}={}\n", parameter.name, io::value_text(parameter.value)));
  }
  return sum.text();
}

StagedData StudyDataset::stage(const exec::System& system, const io::Path& folder,
                               std::uint64_t epoch, ShardShare share) const {
  exec::make_empty_folder(folder);
  StagedData staged;
  for (const gen::Ontology& ontology : ontologies()) {
    staged.files.push_back(io::Path(ontology.path()).filename());
    io::write_bytes(folder / staged.files.back(), ontology.text);
  }
  if (system.reads_integers && system.reads_files() && system.needs_triples) {
    const io::Recipe recipe{study_.grid.suite->name, parameters_, "ids", system.compressions[0]};
    std::ranges::move(integer_shard_names(recipe), std::back_inserter(staged.files));
    staged.provide = [=, stored = existing_ ? dataset_ : io::Path(),
                      lines = std::make_shared<std::uint64_t>(0)] {
      if (*lines == 0) *lines = provide_integer_triples(recipe, stored, folder);
      return exec::ProvidedData{*lines};
    };
    return staged;
  }
  std::ranges::move(source_->names_for(system, epoch, share), std::back_inserter(staged.files));
  staged.provide = [this, &system, folder, epoch, share,
                    provided = std::make_shared<std::optional<exec::ProvidedData>>()] {
    if (!*provided) *provided = source_->provide(system, folder, epoch, share);
    return **provided;
  };
  if (epoch > 0) {
    staged.update = folder / "update.ru";
    io::write_shard(folder, staged.update.filename(), {io::Compression::none},
                    [&](io::LineWriter& out) { generator_->epochs()->write_update(epoch, out); });
  }
  return staged;
}

std::vector<exec::CheckedQuery> StudyDataset::unfilled_queries() const {
  const std::vector<gen::Query> all = study_.own.after(generator_->all_queries());
  const std::size_t first_own = all.size() - study_.own.queries.size();
  const std::size_t usual = generator_->queries().size();
  std::vector<std::size_t> indexes;
  for (std::size_t i = 0; study_.queries.empty() && i < all.size(); ++i) {
    if (i < usual || i >= first_own) indexes.push_back(i);
  }
  for (const std::string& name : study_.queries) indexes.push_back(find_query(all, name));
  std::vector<exec::CheckedQuery> chosen;
  for (const std::size_t index : indexes) {
    const gen::Query& query = all[index];
    const bool is_own = index >= first_own;
    const bool is_stored = existing_ && !is_own && index < usual;
    chosen.push_back({query.name,
                      is_stored ? io::read_text(dataset_ / query.path()) : query.text,
                      {query.variables, nullptr, query.is_ordered}});
    chosen.back().replies_folder = replies_folder_;
    exec::Expectation& expectation = chosen.back().expectation;
    // The witness says nothing about a query that the user has edited.
    if (!query.witness.empty() && chosen.back().text == query.text) {
      expectation.origin = "witness";
      expectation.is_lower_bound = expectation.is_all_stated = true;
      expectation.rows = [row = query.witness](const io::RowSink& sink) { sink(row); };
    }
    if (is_own || !generator_->has_expected_answers()) continue;
    expectation.origin = "generator";
    expectation.rows = [this, index](const io::RowSink& sink) { generator_->answer(index, sink); };
    expectation.is_all_stated = !query.needs_reasoning;
    if (query.needs_reasoning) expectation.stated_rows = [](const io::RowSink&) {};
    if (!query.has_further_answers) continue;
    expectation.further_rows = [this, index](const io::RowSink& sink) {
      generator_->further_answers(index, sink);
    };
  }
  return chosen;
}

std::optional<std::size_t> StudyDataset::derivable(const exec::CheckedQuery& query) const {
  if (query.expectation.origin != "witness" || has_other_ontology_) return std::nullopt;
  return find_query(generator_->queries(), query.name);
}

bool StudyDataset::needs_reference() const {
  return study_.names_reference || !std::ranges::all_of(unfilled_queries(), [&](const auto& query) {
           return derivable(query).has_value();
         });
}

void StudyDataset::derive_answers(std::uint64_t epoch,
                                  std::vector<exec::CheckedQuery>& queries) const {
  std::shared_ptr<const gen::DerivedAnswers> derived;
  for (exec::CheckedQuery& query : queries) {
    const std::optional<std::size_t> index = derivable(query);
    if (index && !derived) derived = generator_->derive(epoch);
    if (!index || !derived) continue;
    const bool is_exact = derived->is_exact(*index);
    query.expectation = {
        .variables = query.expectation.variables,
        .is_lower_bound = !is_exact,
        .origin = is_exact ? "closure" : "bounds",
        .may_be_right = [=](io::Row row) { return derived->may_be_right(*index, row); },
        .is_expected = [=](io::Row row) { return derived->is_certain(*index, row); },
        // No reply has nearly as many rows as 64 bits can count.
        .count = static_cast<std::uint64_t>(std::min(derived->count_certain_rows(*index), 1e19)),
        .stated_rows = [=](const io::RowSink& sink) { derived->stated_rows(*index, sink); },
        .listed_rows = [=](const io::RowSink& sink) { derived->certain_rows(*index, sink); }};
  }
}

std::vector<exec::CheckedQuery> StudyDataset::queries(std::uint64_t random_seed,
                                                      std::size_t first_mix,
                                                      std::size_t count) const {
  const std::vector<exec::CheckedQuery> unfilled = unfilled_queries();
  std::vector<exec::CheckedQuery> mixes(count * unfilled.size());
  for (std::size_t i = 0; i < unfilled.size(); ++i) {
    const gen::vig::QueryTemplate pattern(unfilled[i].text, "the query " + unfilled[i].name,
                                          existing_ ? dataset_ : study_.seed_folder);
    for (std::size_t mix = 0; mix < count; ++mix) {
      exec::CheckedQuery& query = mixes[mix * unfilled.size() + i] = unfilled[i];
      query.text = io::with_usual_prefixes(pattern.fill(random_seed, first_mix + mix));
    }
  }
  return mixes;
}

std::optional<std::size_t> StudyDataset::place_in_suite(const exec::CheckedQuery& query) const {
  if (query.expectation.origin != "generator") return std::nullopt;
  return find_query(suite_queries_, query.name);
}

std::vector<exec::Update> StudyDataset::updates(std::string_view unit,
                                                std::span<const std::uint64_t> sizes,
                                                std::uint64_t count) const {
  std::vector<exec::Update> all;
  for (gen::Batch& batch : generator_->variations()->batches(unit, sizes, count)) {
    const auto adjust = [this, added = batch.added_rows](std::vector<exec::CheckedQuery>& queries) {
      for (exec::CheckedQuery& query : queries) {
        const std::optional<std::size_t> place = place_in_suite(query);
        const auto extend = [&](exec::RowSource& rows, bool further) {
          if (!place || !rows) return;
          rows = [=, own = rows](const io::RowSink& sink) {
            own(sink);
            added(*place, further, sink);
          };
        };
        extend(query.expectation.rows, false);
        extend(query.expectation.further_rows, true);
      }
    };
    all.push_back({batch.name,
                   std::move(batch.write),
                   {batch.name,
                    batch.probe.text,
                    {.variables = batch.probe.variables,
                     .rows = batch.probe_rows,
                     .origin = "generator",
                     .is_all_stated = true}},
                   adjust});
  }
  return all;
}

void StudyDataset::vary(exec::CheckedQuery& query, std::uint64_t random_seed,
                        std::uint64_t number) const {
  const std::optional<std::size_t> place = place_in_suite(query);
  // A query that the user has edited stays as it is.
  if (!place || query.text != suite_queries_[*place].text) return;
  if (auto variant = generator_->variations()->variant(*place, random_seed, number)) {
    query.text = std::move(variant->text);
    query.expectation.rows = std::move(variant->rows);
  }
}

exec::ExchangePattern StudyDataset::pattern(bool reason_target) const {
  const gen::Exchange& exchange = *generator_->exchange();
  exec::ExchangePattern pattern{exchange.pattern_name(), unfilled_queries()};
  for (exec::CheckedQuery& query : pattern.queries)
    query.text = io::with_usual_prefixes(query.text);
  if (!generator_->has_expected_answers()) return pattern;
  pattern.expected_target = [&exchange, reason_target](const io::RowSink& sink) {
    exchange.target(reason_target, sink);
  };
  pattern.stated_target = [&exchange](const io::RowSink& sink) { exchange.stated_target(sink); };
  return pattern;
}

}  // namespace triplemill::jobs

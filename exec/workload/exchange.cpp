// The workload of data exchange: five measured steps on a fresh instance, and the target scored.
#include <unordered_set>

#include "exec/workload/reference.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/rdf/sparql_text.hpp"
#include "io/text/display.hpp"

namespace triplemill::exec {
namespace {

void read_triples(const io::Path& file, const io::TripleSink& sink) {
  io::NTriplesReader reader(file.filename(), sink);
  io::File::open(file).read_all([&](std::string_view text) {
    io::throw_if_stop_requested();
    reader.write(text);
  });
  reader.finish();
}

// Only what is said about individuals in the target's own terms counts, so that a reasoner's
// axiomatic triples and a copy of the ontology neither help nor harm.
class TargetVocabulary {
 public:
  explicit TargetVocabulary(const InstanceEnvironment& environment) {
    read_triples(environment.input / target_ontology_name, [&](io::Row triple) {
      for (const io::Term& term : {triple[0], triple[2]}) {
        const auto is_prefix = [&](std::string_view prefix) {
          return term.value.starts_with(prefix);
        };
        const bool is_built_in =
            std::ranges::any_of(std::array{io::rdf, io::rdfs, io::owl, io::xsd}, is_prefix);
        if (term.kind == io::Term::Kind::iri && !is_built_in) terms_.insert(term.value);
      }
    });
  }

  void read_target(const io::Path& file, const io::RowSink& sink) const {
    const std::string rdf_type = std::string(io::rdf) + "type";
    std::vector<io::Term> unlabelled;
    read_triples(file, [&](io::Row triple) {
      if (!terms_.contains(triple[triple[1].value == rdf_type ? 2 : 1].value)) return;
      if (std::ranges::count(triple, io::Term::Kind::blank, &io::Term::kind) == 0)
        return sink(triple);
      // Each system makes up its own labels for blank nodes.
      unlabelled.assign(triple.begin(), triple.end());
      for (io::Term& term : unlabelled) {
        if (term.kind == io::Term::Kind::blank) term.value = "b";
      }
      sink(unlabelled);
    });
  }

 private:
  std::unordered_set<std::string> terms_;
};

class ExchangeRun {
 public:
  ExchangeRun(const System& system, const InstanceEnvironment& environment,
              const RunOptions& options, std::string& log)
      : system_(system),
        options_(options),
        cores_(environment.cores),
        meter_(system.is_external(), environment.budget_bytes),
        instance_(system, environment, meter_, log) {}

  /// Returns the file that the target was unloaded to, which is there until the next run.
  /// `disturbance` is set even if the run fails, since other work can cause a timeout.
  io::Path perform(const std::vector<CheckedQuery>& queries, Measurement& row,
                   Disturbance& disturbance) {
    const auto read_counters = [&] { return read_node(cores_, meter_.cpu_ms()); };
    NodeReading before = read_counters();
    try {
      const ExchangeMethod& method = *system_.exchange;
      const io::Strings query_files = write_queries(queries);
      instance_.start(in_seconds(options_.load_timeout_s));
      before = read_counters();
      step("load", options_.load_timeout_s, row, [&](Deadline deadline) {
        instance_.load(deadline);
        instance_.run(method.load, deadline);
      });
      reasoning_step("reason", system_.reason, row);
      step("query", options_.timeout_s, row,
           [&](Deadline deadline) { instance_.run_on(query_files, method.queries, deadline); });
      if (options_.reason_target) reasoning_step("reason_target", system_.reason_target, row);
      step("unload", options_.load_timeout_s, row,
           [&](Deadline deadline) { instance_.run(method.unload, deadline); });
    } catch (const SystemFailure& failure) {
      disturbance = disturbance_between(before, read_counters());
      const SystemFailure cause = instance_.diagnose(failure);
      throw SystemFailure(cause.status, fmt::format("{}: {}", current_step_, cause.what()));
    }
    disturbance = disturbance_between(before, read_counters());
    row.set("time_ms", time_ms_);
    row.set("cpu_ms", cpu_ms_);
    row.set("peak_memory_bytes", instance_.peak_memory_bytes());
    row.set("repository_bytes", instance_.repository_bytes());
    instance_.stop();
    io::Path file = instance_.path_of(system_.exchange->output);
    if (!is_regular_file(file)) {
      throw SystemFailure(Status::error, "unload: it wrote no " + file.filename().string());
    }
    return file;
  }

 private:
  io::Strings write_queries(const std::vector<CheckedQuery>& queries) {
    const io::Path folder = instance_.path_of(Template("queries"));
    io::make_folder(folder);
    Bindings bindings = instance_.bindings();
    io::Strings files;
    for (const CheckedQuery& query : queries) {
      const auto parts = io::split_construct(query.text);
      if (!parts)
        io::refuse("the query {} is not CONSTRUCT {{ ... }} WHERE {{ ... }}; mend it", query.name);
      bindings.values["query"] = query.text;
      bindings.values["prologue"] = parts->prologue;
      bindings.values["head"] = parts->head;
      bindings.values["where"] = fmt::format("{}{}\n", parts->where, parts->rest);
      // Numbered, because a user's name for a query might not be safe in a system's script.
      files.push_back(folder / fmt::format("{:06}.rq", files.size() + 1));
      io::write_bytes(files.back(), system_.exchange->text.expand(bindings));
    }
    return files;
  }

  void reasoning_step(const std::string& name, const Steps& steps, Measurement& row) {
    if (steps.empty()) return;
    step(name, options_.load_timeout_s, row,
         [&](Deadline deadline) { instance_.run(steps, deadline); });
  }

  template <class Action>
  void step(const std::string& name, double timeout_s, Measurement& row, Action action) {
    current_step_ = name;
    io::set_phase({fmt::format("run {} of {}, step {}", row.run, options_.runs, name)});
    const double cpu_before = instance_.cpu_ms();
    const auto start = Clock::now();
    action(in_seconds(timeout_s));
    const double time_ms = ms_since(start);
    const double cpu_ms = instance_.cpu_ms_since(cpu_before);
    row.set(io::MeasureId::named(name + "_ms"), time_ms);
    row.set(io::MeasureId::named(name + "_cpu_ms"), cpu_ms);
    time_ms_ += time_ms;
    cpu_ms_ += cpu_ms;
  }

  const System& system_;
  const RunOptions& options_;
  const Cores& cores_;
  Meter meter_;
  Instance instance_;
  std::string current_step_ = "start";
  double time_ms_ = 0;
  double cpu_ms_ = 0;
};

Score score_target(const io::Path& file, const TargetVocabulary& vocabulary,
                   ExpectedAnswers& expected) {
  return expected.score([&](const io::RowSink& sink) {
    try {
      vocabulary.read_target(file, sink);
    } catch (const io::Stopped&) {
      throw;
    } catch (const io::Error& error) {
      throw SystemFailure(Status::malformed, error.what());
    }
  });
}

// The target's ontology lies beside the files to load, and only the exchange's own steps load it.
InstanceEnvironment stage_source(ScenarioData& data, const System& system) {
  InstanceEnvironment environment = data.stage(system, 0).environment;
  std::erase(environment.files, target_ontology_name);
  return environment;
}

Outcome run_exchange(const System& system, const InstanceEnvironment& environment,
                     const ExchangePattern& pattern, ExpectedAnswers expected,
                     const RunOptions& options, RowLog rows) {
  const TargetVocabulary vocabulary(environment);
  Outcome outcome;
  RetryPolicy retries(options);
  for (std::int64_t run = 1; run <= options.runs; ++run) {
    Measurement row{.group = pattern.name, .run = run};
    if (const Measurement* earlier = rows.find(row)) {
      if (!retries.has_given_up()) retries.record(status_named(earlier->status));
      continue;
    }
    if (retries.has_given_up()) {
      row.fail(RetryPolicy::given_up());
      rows.put(row);
      continue;
    }
    Disturbance disturbance;
    try {
      const io::Path target = ExchangeRun(system, environment, options, outcome.log)
                                  .perform(pattern.queries, row, disturbance);
      const Score score = score_target(target, vocabulary, expected);
      row.set_counts(score);
      row.set_quality(score, expected.expectation());
      retries.record(Status::ok);
    } catch (const SystemFailure& failure) {
      row.values.clear();
      row.fail(failure);
      retries.record(failure.status);
    }
    row.set_disturbance(disturbance);
    rows.put(row);
  }
  outcome.rows = rows.rows();
  return outcome;
}

// Runs the exchange once, and keeps its target as the one expected of the other systems.
RowSource reference_target(const Reference& reference, const System& system, ScenarioData& data,
                           const std::vector<CheckedQuery>& queries) {
  const InstanceEnvironment environment = stage_source(data, system);
  std::string request = reference.options.reason_target ? "entailed" : "stated";
  for (const CheckedQuery& query : queries) request += '\n' + query.text;
  const io::Path file = reference.file_for(system, request);
  if (!exists(file)) {
    std::string log;
    Measurement unused{.run = 1};
    Disturbance ignored;
    keep_file(
        ExchangeRun(system, environment, reference.options, log).perform(queries, unused, ignored),
        file);
  }
  return [vocabulary = TargetVocabulary(environment), file](const io::RowSink& sink) {
    vocabulary.read_target(file, sink);
  };
}

class DataExchange final : public Workload {
 public:
  [[nodiscard]] std::string_view missing_table(const System& system) const override {
    return system.exchange ? "" : "exchange";
  }

  [[nodiscard]] Growth growth() const override { return Growth::runs; }
  [[nodiscard]] bool can_share_loads() const override { return false; }

  void check_dataset(const DatasetTraits& dataset) const override {
    if (!dataset.is_checked) io::refuse("the target cannot be checked: {}", lacks_reference);
  }

  void set_defaults(RunOptions& options, const io::Measure& metric) const override {
    options.runs = runs_for(metric);
    // Here the limit is for all queries together.
    options.timeout_s = options.load_timeout_s;
  }

  [[nodiscard]] bool has_column(const io::Measure& measure) const override {
    using enum io::Measure::Scope;
    return measure.scope == all || measure.scope == exchange;
  }

  [[nodiscard]] Runner prepare(ScenarioData& data, const RunOptions& options,
                               const Reference* reference) const override {
    ExchangePattern pattern = data.pattern(options.reason_target);
    // All queries together stand for one that gives the target.
    CheckedQuery target{.expectation = {.variables = {"s", "p", "o"},
                                        .rows = pattern.expected_target,
                                        .origin = "generator",
                                        .stated_rows = pattern.stated_target}};
    for (const CheckedQuery& query : pattern.queries) target.text += query.text + '\n';
    if (reference != nullptr) {
      target.reasoning = reference->system.reasoning;
      Expectation& expectation = target.expectation;
      expectation.rows = reference_target(*reference, reference->system, data, pattern.queries);
      expectation.origin = "reference";
      expectation.is_all_stated = target.reasoning == "none";
      if (!expectation.stated_rows && reference->without_reasoning != nullptr) {
        expectation.stated_rows =
            reference_target(*reference, *reference->without_reasoning, data, pattern.queries);
      }
    }
    return [&data, &options, pattern = std::move(pattern),
            target = std::move(target)](const System& system) {
      return run_exchange(system, stage_source(data, system), pattern,
                          ExpectedAnswers(expectation_for(target, system)), options,
                          data.row_log());
    };
  }

  [[nodiscard]] std::string summary(std::span<const Measurement> rows) const override {
    const auto wrong =
        std::find_if(rows.rbegin(), rows.rend(), std::mem_fn(&Measurement::is_wrong));
    if (wrong != rows.rend() && !wrong->has("soundness"))
      return fmt::format("the target is {} complete", io::percent(wrong->get("completeness")));
    if (wrong != rows.rend()) {
      return fmt::format("the target is {} complete and {} sound",
                         io::percent(wrong->get("completeness")),
                         io::percent(wrong->get("soundness")));
    }
    if (!std::ranges::all_of(rows, &Measurement::is_ok)) return "failed";
    if (!rows.back().has("completeness")) return "the target is not scored";
    return rows.back().is_lower_bound ? "the target is right as far as a lower bound shows"
                                      : "the target is right";
  }
};

}  // namespace

WorkloadType exchange_workload() {
  return {.name = "exchange",
          .description = "data exchange",
          .keys = {"runs", "reason_target"},
          .is_chosen = [](const io::TomlNode&,
                          const DatasetTraits& dataset) { return dataset.is_exchange; },
          .read = [](const io::TomlNode&) -> std::unique_ptr<Workload> {
            return std::make_unique<DataExchange>();
          },
          .group_noun = "pattern",
          .groups_noun = "patterns"};
}

}  // namespace triplemill::exec

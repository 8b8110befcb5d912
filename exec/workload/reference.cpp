#include "exec/workload/reference.hpp"

#include <set>

#include "exec/check/schema_patterns.hpp"
#include "exec/check/slices.hpp"
#include "exec/workload/session.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/rdf/sparql_text.hpp"

namespace triplemill::exec {
namespace {

io::QueryForm form_of(const std::string& query) {
  return io::form_of_query(query).value_or(io::QueryForm::select);
}

/// A reference for one epoch's data. It is loaded only for a query that no rank has asked it
/// before.
class LoadedReference {
 public:
  LoadedReference(const System& system, const Reference& reference, ScenarioData& data,
                  std::uint64_t epoch)
      : system_(system), reference_(reference), data_(data), epoch_(epoch) {}

  /// Gives the variables and the rows of the reply. Throws SystemFailure.
  Expectation ask(const std::string& query) {
    const io::Path stem = reference_.file_for(system_, fmt::format("{} {}", epoch_, query));
    const auto file_in = [&](io::ResultFormat format) {
      return io::Path(stem).concat(".").concat(io::extension_of(format));
    };
    for (const io::ResultFormat format : io::all_result_formats) {
      if (exists(file_in(format))) return rows_in(file_in(format), format, query);
    }
    const Reply reply = fetch(query);
    keep_file(reply.file, file_in(reply.format));
    return rows_in(file_in(reply.format), reply.format, query);
  }

  void finish() {
    if (session_) session_->finish();
  }

 private:
  static Expectation rows_in(const io::Path& file, io::ResultFormat format,
                             const std::string& query) {
    const io::QueryForm form = form_of(query);
    const io::Strings variables = columns_of_reply(file, format, form);
    return {variables,
            [=](const io::RowSink& sink) { read_reply(file, format, form, variables, sink); }};
  }

  Reply fetch(const std::string& query) {
    if (!session_) {
      staged_ = data_.stage(system_, epoch_);
      staged_.environment.updates = reference_.updates;
      staged_.environment.gets_updates = !reference_.updates.empty();
      session_.emplace(system_, staged_.environment, reference_.options);
    }
    Instance* instance = session_->instance();
    if (instance == nullptr) throw session_->cannot_load();
    try {
      io::set_phase({"answering"});
      Reply reply = instance->ask(query, reference_.options.load_timeout_s);
      if (!reply.cut_notice.empty())
        throw SystemFailure(Status::truncated, "it cut the reply: " + reply.cut_notice);
      // Read now, so that a bad reply of the reference is not blamed on another system.
      read_reply(reply.file, reply.format, form_of(query), {}, [](io::Row) {});
      return reply;
    } catch (const SystemFailure& failure) {
      const SystemFailure cause = instance->diagnose(failure);
      if (is_costly(cause.status)) session_->recover();
      throw SystemFailure(cause.status, cause.what());
    } catch (const io::BadResults& bad) {
      throw SystemFailure(Status::malformed, bad.what());
    }
  }

  const System& system_;
  const Reference& reference_;
  ScenarioData& data_;
  std::uint64_t epoch_;
  StagedEpoch staged_;
  std::optional<Session> session_;
};

RowSource rows_as(const io::Strings& wanted, const Expectation& given) {
  return in_order_of(wanted, given.variables, given.rows);
}

// A reference has to lie within the bounds that the suite knows, and then it narrows them.
void check_against_bounds(const Expectation& bounds, const System& reference, Expectation& found) {
  found.rows = rows_as(bounds.variables, found);
  found.variables = bounds.variables;
  const Score score = ExpectedAnswers(bounds).score(found.rows);
  if (score.completeness() < 1)
    throw SystemFailure(Status::error, "it misses an answer that is known to be right");
  if (score.soundness() < 1)
    throw SystemFailure(Status::error, "it gives an answer that is known to be wrong");
  if (!bounds.may_be_right) return;
  found.stated_rows = bounds.stated_rows;
  found.is_lower_bound = reference.reasoning != complete_reasoning;
  if (found.is_lower_bound) found.may_be_right = bounds.may_be_right;
}

bool is_blank(const io::Term& term) { return term.kind == io::Term::Kind::blank; }

bool has_term(const RowSource& rows, bool (*is_wanted)(const io::Term&)) {
  bool is_found = false;
  if (rows) rows([&](io::Row row) { is_found = is_found || std::ranges::any_of(row, is_wanted); });
  return is_found;
}

void allow_other_right_answers(LoadedReference& loaded, const CheckedQuery& query,
                               Expectation& found) {
  const QueryShape shape = shape_of_query(query.text);
  found.loose_columns = shape.loose_columns;
  found.counts_repeats = !shape.loose_columns.empty() && !shape.drops_repeats;
  const auto ask = [&](const std::string& text, const io::Strings& variables) {
    return rows_as(variables, loaded.ask(text));
  };
  const std::string_view unlisted =
      "LIMIT or OFFSET may allow several right answers, and the reference cannot list them";
  if (!shape.open_choice.empty()) {
    found.doubt = shape.open_choice + " allows several right answers";
  } else if (shape.is_sliced()) {
    try {
      if (!has_defined_order(shape, ask)) {
        found.doubt =
            "SPARQL leaves the order of its keys open, which are blank nodes or unlike literals";
      } else if (!allow_other_slices(shape, ask, found)) {
        found.doubt = unlisted;
      }
    } catch (const SystemFailure& failure) {
      found.doubt = fmt::format("{} ({})", unlisted, failure.what());
    }
  }
  if (found.doubt.empty() && shape.takes_extremes && has_unordered_terms(found.rows))
    found.doubt = open_extremes;
}

void make_lower_bound(const CheckedQuery& query, std::string_view why, Expectation& expectation) {
  expectation.is_lower_bound = true;
  if (expectation.doubt.empty() && !shape_of_query(query.text).is_monotone)
    expectation.doubt =
        fmt::format("{}, and more triples can change or remove this query's rows", why);
}

Expectation ask_reference(LoadedReference& loaded, const System& reference,
                          const CheckedQuery& query) {
  Expectation found = loaded.ask(query.text);
  found.origin = "reference";
  found.is_all_stated = reference.reasoning == "none";
  found.is_ordered = query.expectation.is_ordered;
  if (query.expectation.is_lower_bound) check_against_bounds(query.expectation, reference, found);
  if (!found.is_ordered) allow_other_right_answers(loaded, query, found);
  // Such a reasoner passes over annotations and undeclared properties, which a user may ask for.
  if (reference.reasoning == complete_reasoning && query.expectation.variables.empty())
    make_lower_bound(query, "an OWL 2 DL reasoner does not see every triple", found);
  if (!reference.needs_triples && may_match_schema(query.text))
    make_lower_bound(query, "an OBDA system does not answer about the ontology", found);
  return found;
}

// The reference's rows without reasoning tell which of a system's missing rows need it.
void add_stated_rows(const Reference& reference, ScenarioData& data, std::uint64_t epoch,
                     std::vector<CheckedQuery*> queries) {
  std::erase_if(queries, [](const CheckedQuery* query) {
    return query->expectation.stated_rows || query->expectation.count;
  });
  if (reference.without_reasoning == nullptr || queries.empty()) return;
  LoadedReference loaded(*reference.without_reasoning, reference, data, epoch);
  try {
    for (CheckedQuery* query : queries) {
      query->expectation.stated_rows =
          rows_as(query->expectation.variables, loaded.ask(query->text));
    }
  } catch (const SystemFailure& failure) {
    io::warn(
        "the reference {} failed without its reasoning, so it is not always known which answers "
        "need that ({})",
        reference.system.name, failure.what());
  }
  loaded.finish();
}

void warn_of_open_answers(const std::vector<CheckedQuery*>& queries) {
  std::set<std::string> warnings;
  for (const CheckedQuery* query : queries) {
    if (!query->expectation.doubt.empty()) {
      warnings.insert(
          fmt::format("{}: a reply that differs from the reference's is not scored, since {}",
                      query->name, query->expectation.doubt));
    }
    const Expectation& found = query->expectation;
    if (found.counts_repeats &&
        (has_term(found.rows, is_blank) || has_term(found.further_rows, is_blank))) {
      warnings.insert(query->name +
                      ": it has several right answers, so which of its rows share a blank node is "
                      "not compared");
    }
    for (const LooseColumn& column : query->expectation.loose_columns) {
      if (column.is_concatenation) continue;
      warnings.insert(fmt::format("{}: ?{} has several right values, so it is not compared",
                                  query->name, column.name));
    }
  }
  for (const std::string& warning : warnings) io::warn("{}", warning);
}

}  // namespace

io::Path Reference::file_for(const System& asked, std::string_view request) const {
  std::string key = fmt::format("{}\n{}\n{}", version, asked.reasoning, request);
  for (const auto& [name, value] : asked.definition) key += fmt::format("\n{}={}", name, value);
  return folder / fmt::format("{:016x}", io::hash(key));
}

void keep_file(const io::Path& from, const io::Path& to) {
  io::AtomicFile kept(to);
  io::File::open(from).read_all([&](std::string_view bytes) { kept.write(bytes); });
  kept.commit();
  remove(from);
}

void take_reference_answers(const Reference& reference, ScenarioData& data, std::uint64_t epoch,
                            std::vector<CheckedQuery>& queries) {
  const auto is_open = [&](const CheckedQuery& query) {
    const Expectation& known = query.expectation;
    return !known.is_expected || (known.is_lower_bound && reference.is_named);
  };
  if (std::ranges::none_of(queries, is_open)) return;
  LoadedReference loaded(reference.system, reference, data, epoch);
  std::vector<CheckedQuery*> answered;
  io::Strings failures;
  for (CheckedQuery& query : queries) {
    if (!is_open(query)) continue;
    try {
      query.expectation = ask_reference(loaded, reference.system, query);
      query.reasoning = reference.system.reasoning;
      answered.push_back(&query);
    } catch (const SystemFailure& failure) {
      failures.push_back(query.name + ": " + failure.what());
      if (!query.expectation.is_lower_bound) throw SystemFailure(failure.status, failures.back());
    }
  }
  loaded.finish();
  add_stated_rows(reference, data, epoch, answered);
  warn_of_open_answers(answered);
  if (failures.empty()) return;
  io::warn(
      "the reference {} failed on {} of {} queries, whose expected answers are only lower bounds "
      "({})",
      reference.system.name, failures.size(), queries.size(), failures[0]);
}

bool reasons_as_much(std::string_view reasoning, std::string_view other) {
  if (reasoning == "existential" && other == "owl-ql") return true;
  // Virtuoso's rules follow transitive properties, which OWL 2 QL lacks.
  if ((reasoning == "owl-ql" || reasoning == "existential") && other == "rdfs") return true;
  return reasoning == other || other == "none" || reasoning == complete_reasoning ||
         (reasoning == "owl-micro" && (other == "rdfs" || other == "rules"));
}

Expectation expectation_for(const CheckedQuery& query, const System& system) {
  Expectation expectation = query.expectation;
  expectation.form = form_of(query.text);
  expectation.replies_folder = query.replies_folder;
  expectation.query = query.text;
  if (!query.reasoning.empty() && !reasons_as_much(query.reasoning, system.reasoning))
    make_lower_bound(query, "this system may reason more", expectation);
  return expectation;
}

}  // namespace triplemill::exec

#include "gen/vig/graph/graph_plan.hpp"

#include <fmt/core.h>

#include <numeric>

#include "gen/vig/graph/line_fates.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/checksum.hpp"

namespace triplemill::gen::vig {
namespace {

using Hashes = std::vector<std::uint64_t>;

Multiplicities multiplicities_of(Hashes subjects) {
  std::ranges::sort(subjects);
  Multiplicities counts;
  for (auto run = subjects.begin(); run != subjects.end();) {
    const auto end = std::find_if(run, subjects.end(), [&](auto other) { return other != *run; });
    ++counts[end - std::exchange(run, end)];
  }
  return counts;
}

// Whether all growing tables hang together by joins on fresh values, which no two blocks share.
bool stays_in_block(const SqlShape& shape, const Domains& domains) {
  // With more tables, or a fixed one on the left, a row's partners may lie in several blocks.
  if (shape.has_left_join && (shape.tables.size() != 2 || domains.is_fixed[shape.tables[0]]))
    return false;
  std::vector<bool> is_reached;
  is_reached.reserve(shape.tables.size());
  for (const Index table : shape.tables) is_reached.push_back(domains.is_fixed[table]);
  const auto first = std::find(is_reached.begin(), is_reached.end(), false);
  if (first != is_reached.end()) *first = true;
  for (std::size_t round = 0; round < shape.tables.size(); ++round) {
    for (const auto& [left, right, is_binding] : shape.joins) {
      if (is_binding && domains.variation(left.column) == Variation::fresh &&
          domains.variation(right.column) == Variation::fresh &&
          (is_reached[left.instance] || is_reached[right.instance])) {
        is_reached[left.instance] = true;
        is_reached[right.instance] = true;
      }
    }
  }
  return shape.is_simple && !io::contains(is_reached, false);
}

// Whether its conditions hold in a block just where they do in the seed.
bool can_replay(const MappingQuery& query, const Domains& domains) {
  const SqlShape& shape = query.shape;
  const auto is_fixed = [&](ColumnRef column) {
    return domains.variation(column) == Variation::fixed;
  };
  return std::ranges::all_of(query.fields,
                             [](const auto& field) { return field.origin.exists(); }) &&
         std::ranges::all_of(shape.tested, is_fixed) &&
         std::ranges::all_of(shape.joins,
                             [&](const Join& join) {
                               return domains.variation(join.left.column) ==
                                      domains.variation(join.right.column);
                             }) &&
         std::ranges::none_of(shape.comparisons, [&](const Comparison& comparison) {
           return domains.variation(comparison.column) == Variation::fresh;
         });
}

class Surveyor {
 public:
  Surveyor(GraphPlan& plan, const ScaledDatabase& database, const Domains& domains)
      : plan_(plan),
        database_(database),
        domains_(domains),
        maker_(plan.base_iri, plan.has_graphs, [this](const MadeTriple& made) { take(made); }) {}

  void add(MappingQuery query) {
    const SqlShape& shape = query.shape;
    PlannedQuery planned{{}, method_for(query), needed_columns(shape)};
    for (const Join& join : shape.joins) {
      if (!join.is_binding)
        planned.searched.insert(planned.searched.end(), {join.left.column, join.right.column});
    }
    planned.terms.resize(query.statements.size(), no_index);
    planned.query = std::move(query);
    plan_.queries.push_back(std::move(planned));
  }

  GraphMeasures survey(const Sqlite& sqlite) {
    for (PlannedQuery& planned : plan_.queries) survey(planned, sqlite);
    for (Hashes& subjects : term_subjects_)
      measures_.terms.push_back(multiplicities_of(std::move(subjects)));
    decide_fates(plan_, facts_, database_);
    settle_terms();
    return std::move(measures_);
  }

 private:
  struct Findings : StatementFacts {
    Hashes subjects;
  };

  void settle_terms() {
    // Lines that are known to be new need no place in a set.
    std::vector<std::uint64_t> lines;
    lines.reserve(plan_.terms.size());
    for (const TermFacts& facts : plan_.terms) lines.push_back(1 + facts.seed_triples);
    for (const PlannedQuery& planned : plan_.queries) {
      for (std::size_t at = 0; at < planned.fates.size(); ++at) {
        if (planned.fates[at] == Fate::written) --lines[planned.terms[at % planned.terms.size()]];
      }
    }
    plan_.remembered_lines = std::accumulate(lines.begin(), lines.end(), std::uint64_t{1});
    const std::uint64_t for_a_line = ~std::uint64_t{0} / plan_.remembered_lines;
    std::uint64_t begin = 0;
    for (Index term = 0; term < lines.size(); ++term) {
      plan_.terms[term].neighbourhood = {begin, lines[term] * for_a_line};
      begin += lines[term] * for_a_line;
    }
    for (const auto& [term, hash] : shared_lines_) {
      plan_.shared_lines.push_back(plan_.terms[term].neighbourhood.settle(hash));
    }
  }

  // SQL that was not understood may join on columns that SQLite does not report.
  [[nodiscard]] std::vector<ColumnRef> needed_columns(const SqlShape& shape) const {
    if (shape.is_simple && !database_.options.is_random) return shape.read;
    std::vector<ColumnRef> columns = database_.seed.all_columns();
    std::erase_if(columns, [&](ColumnRef column) {
      return std::ranges::find(shape.read, column.table, &ColumnRef::table) == shape.read.end();
    });
    return columns;
  }

  [[nodiscard]] Method method_for(const MappingQuery& query) const {
    if (std::ranges::all_of(query.shape.read,
                            [&](ColumnRef column) { return domains_.is_fixed[column.table]; })) {
      return Method::once;
    }
    if (!stays_in_block(query.shape, domains_)) {
      return database_.whole_blocks() == 1 ? Method::by_block : Method::whole;
    }
    return !database_.options.is_random && can_replay(query, domains_) ? Method::replay
                                                                       : Method::by_block;
  }

  [[nodiscard]] Findings foresee(const MappingQuery& query, const Statement& statement) const {
    Findings findings;
    for (const Index at : query.fields_of(statement)) {
      const QueryField& field = query.fields[at];
      findings.is_own = findings.is_own || (field.origin.exists() &&
                                            domains_.variation(field.origin) == Variation::fresh);
      for (const ColumnRef source : field.sources) {
        findings.grows = findings.grows || domains_.variation(source) != Variation::fixed;
      }
    }
    return findings;
  }

  void survey(PlannedQuery& planned, const Sqlite& sqlite) {
    const MappingQuery& query = planned.query;
    current_ = &planned;
    findings_.clear();
    for (const Statement& statement : query.statements)
      findings_.push_back(foresee(query, statement));
    in_query_ = LineSet();
    kept_rows_ = LineSet();
    run_query(query, database_.seed, sqlite, [&](Values row) {
      is_row_needed_ = false;
      maker_.take(query, row);
      if (is_row_needed_ && planned.method == Method::replay) keep(row);
    });
    for (Index at = 0; at < findings_.size(); ++at) {
      Findings& found = findings_[at];
      const bool is_constant =
          planned.method == Method::once || (planned.method == Method::replay && !found.grows);
      if (planned.method == Method::whole || (!found.is_own && !is_constant))
        plan_.is_without_repeats = false;
      measures_.pairs.push_back({static_cast<Index>(&planned - plan_.queries.data()), at,
                                 found.lines, multiplicities_of(std::move(found.subjects))});
      facts_.push_back(found);
    }
  }

  // A row that only repeats lines is needed too: "{a}{b}" may tell it apart in another block.
  void keep(Values row) {
    Indexes& cells = current_->cells;
    const std::size_t begin = cells.size();
    for (Index at = 0; at < row.size(); ++at) {
      const ColumnRef origin = current_->query.fields[at].origin;
      const Index cell = is_null(row[at].text) ? no_index : cell_of(origin, row[at].text);
      // SQLite has rounded a long decimal.
      if (cell == no_index && !is_null(row[at].text)) current_->method = Method::by_block;
      cells.push_back(cell);
    }
    const std::string_view bytes(reinterpret_cast<const char*>(cells.data() + begin),
                                 row.size() * sizeof(Index));
    if (kept_rows_.insert(hash_line(bytes))) {
      ++current_->rows;
    } else {
      cells.resize(begin);
    }
  }

  Index cell_of(ColumnRef column, std::string_view text) {
    Numbering& numbering = numberings_[column];
    const Texts& values = database_.seed[column].values;
    while (numbering.texts.size() < values.size()) numbering.add(values[numbering.texts.size()]);
    return numbering.find(text);
  }

  void take(const MadeTriple& made) {
    Findings& findings = findings_[made.statement];
    ++findings.lines;
    is_row_needed_ = true;
    const LineHash hash = hash_line(made.line);
    if (!in_query_.insert({hash.low, hash.high + made.statement})) return;
    const std::uint64_t subject = io::hash(made.subject);
    findings.subjects.push_back(subject);
    const Index term = term_of(made);
    plan_.terms[term].grows = plan_.terms[term].grows || findings.grows;
    // What needs the whole database is not written with the seed's block, and may not stay true.
    if (!findings.is_own && current_->method != Method::whole)
      shared_lines_.emplace_back(term, hash);
    if (!in_seed_.insert(hash)) return;
    ++findings.first_lines;
    ++plan_.seed_lines;
    plan_.seed_bytes += made.line.size();
    ++plan_.terms[term].seed_triples;
    term_subjects_[term].push_back(subject);
  }

  Index term_of(const MadeTriple& made) {
    Index& known = current_->terms[made.statement];
    if (known != no_index) return known;
    const auto [found, is_new] = term_numbers_.emplace(GraphTerm::of(made), size_of(plan_.terms));
    if (is_new) {
      plan_.terms.push_back({found->first});
      term_subjects_.emplace_back();
    }
    const Statement& statement = current_->query.statements[made.statement];
    if (statement.predicate.fields.empty() &&
        (made.predicate != rdf_type || statement.object.fields.empty())) {
      known = found->second;
    }
    return found->second;
  }

  GraphPlan& plan_;
  const ScaledDatabase& database_;
  const Domains& domains_;
  TripleMaker maker_;
  GraphMeasures measures_;
  std::map<GraphTerm, Index> term_numbers_;
  std::vector<Hashes> term_subjects_;
  std::map<ColumnRef, Numbering> numberings_;
  std::vector<StatementFacts> facts_;
  LineSet in_seed_;
  std::vector<std::pair<Index, LineHash>> shared_lines_;

  PlannedQuery* current_ = nullptr;
  std::vector<Findings> findings_;
  LineSet in_query_;
  LineSet kept_rows_;
  bool is_row_needed_ = false;
};

}  // namespace

GraphTerm GraphTerm::of(const MadeTriple& triple) {
  const bool is_class = triple.predicate == rdf_type && triple.object.starts_with('<');
  const std::string_view iri = is_class ? triple.object : triple.predicate;
  return {is_class                         ? Kind::of_class
          : triple.object.starts_with('"') ? Kind::data_property
                                           : Kind::object_property,
          std::string(iri.substr(1, iri.size() - 2))};
}

bool GraphPlan::uses(Method method) const {
  return std::ranges::find(queries, method, &PlannedQuery::method) != queries.end();
}

bool GraphPlan::names_graphs() const {
  for (const PlannedQuery& planned : queries) {
    for (const Statement& statement : planned.query.statements) {
      for (const TermMap& graph : statement.graphs) {
        if (graph.texts[0] != default_graph) return true;
      }
    }
  }
  return false;
}

void index_columns(Sqlite& sqlite, const Database& seed, const std::vector<ColumnRef>& columns) {
  std::map<ColumnRef, int> uses;
  for (const ColumnRef column : columns) {
    if (++uses[column] != 2) continue;
    sqlite.execute(fmt::format(R"(CREATE INDEX "triplemill {} {}" ON {} ({}))", column.table,
                               column.column, sql_name(seed.tables[column.table].name),
                               sql_name(seed[column].name)));
  }
}

GraphMeasures plan_graph(GraphPlan& plan, std::vector<MappingQuery> queries,
                         const ScaledDatabase& database, const Domains& domains, Sqlite& sqlite) {
  Surveyor surveyor(plan, database, domains);
  for (MappingQuery& query : queries) surveyor.add(std::move(query));
  std::vector<ColumnRef> searched;
  for (const PlannedQuery& planned : plan.queries) {
    searched.insert(searched.end(), planned.searched.begin(), planned.searched.end());
  }
  index_columns(sqlite, database.seed, searched);
  return surveyor.survey(sqlite);
}

}  // namespace triplemill::gen::vig

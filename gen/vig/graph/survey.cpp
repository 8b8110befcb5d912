#include "gen/vig/graph/survey.hpp"

#include <boost/sort/pdqsort/pdqsort.hpp>

#include "gen/vig/seed/sqlite.hpp"
#include "io/base/checksum.hpp"

namespace triplemill::gen::vig {
namespace {

using Hashes = std::vector<std::uint64_t>;

/// So many lines wait, while their places in the seed database's set are fetched from memory.
constexpr std::size_t lines_in_a_batch = 64;

Multiplicities multiplicities_of(Hashes subjects) {
  boost::sort::pdqsort_branchless(subjects.begin(), subjects.end());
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

// Whether its conditions hold in a block just where they do in the seed database.
bool can_replay(const MappingQuery& query, const Database& seed_database, const Domains& domains) {
  const SqlShape& shape = query.shape;
  const auto is_fixed = [&](ColumnRef column) {
    return domains.variation(column) == Variation::fixed;
  };
  const auto is_plain = [&](const QueryField& field) {
    return field.origin.exists() && field.is_stored && !seed_database[field.origin].has_odd_values;
  };
  // Whether a literal made of several parts is valid shows only when it is put together.
  const auto is_unchecked = [](const Statement& statement) {
    return !statement.object.needs_check || statement.object.form == TermMap::Form::column;
  };
  return std::ranges::all_of(query.fields, is_plain) &&
         std::ranges::all_of(query.statements, is_unchecked) &&
         std::ranges::all_of(shape.converted, is_fixed) &&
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
  Surveyor(GraphPlan& plan, const Database& seed_database, const Domains& domains, bool is_random)
      : plan_(plan),
        seed_database_(seed_database),
        domains_(domains),
        is_random_(is_random),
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

  Survey survey(const Sqlite& sqlite) {
    for (PlannedQuery& planned : plan_.queries) survey(planned, sqlite);
    for (Hashes& subjects : term_subjects_)
      statistics_.terms.push_back(multiplicities_of(std::move(subjects)));
    return {std::move(statistics_), std::move(facts_)};
  }

 private:
  struct Findings : StatementFacts {
    Hashes subjects;
  };

  struct WaitingLine {
    LineHash hash;
    std::uint64_t subject;
    std::size_t bytes;
    Index statement;
    Index term;
  };

  // SQL that was not understood may join on columns that SQLite does not report.
  [[nodiscard]] std::vector<ColumnRef> needed_columns(const SqlShape& shape) const {
    if (shape.is_simple && !is_random_) return shape.read;
    std::vector<ColumnRef> columns = seed_database_.all_columns();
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
    if (!stays_in_block(query.shape, domains_)) return Method::whole;
    return !is_random_ && can_replay(query, seed_database_, domains_) ? Method::replay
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
    const Index rows =
        query.shape.tables.empty() ? 0 : seed_database_.tables[query.shape.tables[0]].rows();
    in_query_ = LineSet(rows);
    kept_rows_ = LineSet(rows);
    last_cells_.assign(query.fields.size(), 0);
    run_query(query, sqlite, [&](Values row) {
      is_row_needed_ = false;
      maker_.take(query, row);
      if (is_row_needed_ && planned.method == Method::replay) keep(row);
    });
    count_waiting_lines();
    for (Index at = 0; at < findings_.size(); ++at) {
      Findings& found = findings_[at];
      statistics_.pairs.push_back({static_cast<Index>(&planned - plan_.queries.data()), at,
                                   found.lines, multiplicities_of(std::move(found.subjects))});
      facts_.push_back(found);
    }
  }

  // A row that only repeats lines is needed too: "{a}{b}" may tell it apart in another block.
  void keep(Values row) {
    Indexes& cells = current_->cells;
    const std::size_t begin = cells.size();
    for (Index at = 0; at < row.size(); ++at) {
      const Index cell = is_null(row[at].text) ? no_index : cell_of(at, row[at].text);
      // SQLite spells the value in another way.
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

  Index cell_of(Index field, std::string_view text) {
    const ColumnRef column = current_->query.fields[field].origin;
    const Texts& values = seed_database_[column].values;
    // Values are numbered as they come in the table, so most are the last one or the next.
    Index& last = last_cells_[field];
    for (const Index guess : {last, last + 1}) {
      if (guess < values.size() && values[guess] == text) return last = guess;
    }
    Numbering& numbering = numberings_[column];
    while (numbering.texts.size() < values.size()) numbering.add(values[numbering.texts.size()]);
    return last = numbering.find(text);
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
    // What needs the whole database is not written with the seed database's block, and may not stay
    // true.
    if (!findings.is_own && current_->method != Method::whole)
      plan_.shared_lines.push_back({term, hash});
    in_seed_.prefetch(hash);
    waiting_.push_back({hash, subject, made.line.size(), made.statement, term});
    if (waiting_.size() == lines_in_a_batch) count_waiting_lines();
  }

  void count_waiting_lines() {
    for (const auto& [hash, subject, bytes, statement, term] : waiting_) {
      if (!in_seed_.insert(hash)) continue;
      ++findings_[statement].first_lines;
      ++plan_.seed_lines;
      plan_.seed_bytes += bytes;
      ++plan_.terms[term].seed_triples;
      term_subjects_[term].push_back(subject);
    }
    waiting_.clear();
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
  const Database& seed_database_;
  const Domains& domains_;
  bool is_random_;
  TripleMaker maker_;
  GraphStatistics statistics_;
  std::map<GraphTerm, Index> term_numbers_;
  std::vector<Hashes> term_subjects_;
  std::map<ColumnRef, Numbering> numberings_;
  std::vector<StatementFacts> facts_;
  LineSet in_seed_;

  PlannedQuery* current_ = nullptr;
  std::vector<Findings> findings_;
  std::vector<WaitingLine> waiting_;
  /// For each field, the cell that was found last.
  Indexes last_cells_;
  LineSet in_query_;
  LineSet kept_rows_;
  bool is_row_needed_ = false;
};

}  // namespace

Survey survey_graph(GraphPlan& plan, std::vector<MappingQuery> queries,
                    const Database& seed_database, const Domains& domains, bool is_random,
                    Sqlite& sqlite) {
  Surveyor surveyor(plan, seed_database, domains, is_random);
  for (MappingQuery& query : queries) surveyor.add(std::move(query));
  std::vector<ColumnRef> searched;
  for (const PlannedQuery& planned : plan.queries) {
    searched.insert(searched.end(), planned.searched.begin(), planned.searched.end());
  }
  index_columns(sqlite, seed_database, searched);
  return surveyor.survey(sqlite);
}

}  // namespace triplemill::gen::vig

#include "gen/vig/graph/graph_output.hpp"

#include <set>

#include "gen/vig/scale/csv_output.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/stop.hpp"

namespace triplemill::gen::vig {
namespace {

/// The blocks of a small seed are mapped together, to share the cost of setting SQLite up.
constexpr std::uint64_t lines_per_batch = 200'000;
/// Beyond these, the queries on the whole database may repeat a triple rather than take memory.
constexpr std::size_t most_lines_remembered = 3'000'000;

using Queries = std::vector<const PlannedQuery*>;

class GraphWriter {
 public:
  GraphWriter(const ScaledDatabase& database, const GraphPlan& plan, io::LineWriter& out)
      : database_(database),
        plan_(plan),
        out_(out),
        seen_(plan.seed_lines),
        maker_(plan.base_iri, plan.has_graphs, [this](const MadeTriple& made) { take(made); }) {
    tally.sums.resize(plan.terms.size());
    for (const TermFacts& facts : plan.terms)
      term_numbers_.emplace(facts.term, size_of(term_numbers_));
  }

  /// The units are whole blocks.
  void write_batch(UnitRange blocks) {
    start(blocks.begin == 0);
    const bool has_partial = blocks.end == database_.whole_blocks() && database_.fraction() > 0;
    // The partial block refers to the one before it, so the two are no copies of the seed.
    const std::uint64_t replayed_end = has_partial ? blocks.end - 1 : blocks.end;
    for (std::uint64_t block = blocks.begin; block < replayed_end; ++block) replay(block);
    if (has_partial) run(with(Method::replay), {replayed_end, database_.blocks()});
    run(with(Method::by_block), {blocks.begin, has_partial ? database_.blocks() : blocks.end});
    if (blocks.begin == 0) run(with(Method::once), {0, 1});
  }

  void write_whole() {
    start(false);
    may_forget_ = true;
    run(with(Method::whole), {0, database_.blocks()});
  }

  Tally tally;

 private:
  void start(bool has_seed) {
    if (seen_.size() > 0) seen_.clear();
    if (has_seed) return;
    for (const LineHash line : plan_.shared_lines) seen_.insert(line);
  }

  [[nodiscard]] Queries with(Method method) const {
    Queries found;
    for (const PlannedQuery& planned : plan_.queries) {
      if (planned.method == method) found.push_back(&planned);
    }
    return found;
  }

  void take(const MadeTriple& made) {
    if (may_forget_ && seen_.size() > most_lines_remembered + plan_.shared_lines.size())
      start(false);
    if (!seen_.insert(hash_line(made.line))) return;
    out_.line(Text{made.line});
    if (const Index term = current_->terms[made.statement]; term != no_index) {
      ++tally.sums[term];
    } else if (const auto found = term_numbers_.find(GraphTerm::of(made));
               found != term_numbers_.end()) {
      ++tally.sums[found->second];
    }
  }

  void replay(std::uint64_t block) {
    std::map<ColumnRef, Texts> values;
    std::vector<const Texts*> sources;
    std::vector<Value> row;
    for (const PlannedQuery* planned : with(Method::replay)) {
      current_ = planned;
      sources.clear();
      row.clear();
      for (const QueryField& field : planned->query.fields) {
        const auto [found, is_new] = values.try_emplace(field.origin);
        if (is_new) {
          found->second = database_.values(
              field.origin, database_.tables[field.origin.table].is_fixed ? 0 : block);
        }
        sources.push_back(&found->second);
        row.push_back({{}, &database_.seed[field.origin].type});
      }
      const Index* cell = planned->cells.data();
      for (Index count = 0; count < planned->rows; ++count) {
        for (Index at = 0; at < row.size(); ++at) row[at].text = (*sources[at])[*cell++];
        maker_.take(planned->query, row);
      }
    }
  }

  void run(const Queries& queries, UnitRange blocks) {
    if (queries.empty()) return;
    Sqlite sqlite = Sqlite::temporary();
    load(sqlite, queries, blocks);
    for (const PlannedQuery* planned : queries) {
      current_ = planned;
      run_query(planned->query, database_.seed, sqlite,
                [&](Values row) { maker_.take(planned->query, row); });
    }
  }

  // The tables that the queries read, with all columns, so that * means what it did.
  void load(Sqlite& sqlite, const Queries& queries, UnitRange blocks) const {
    std::set<Index> tables;
    std::vector<ColumnRef> searched;
    for (const PlannedQuery* planned : queries) {
      for (const ColumnRef column : planned->read) tables.insert(column.table);
      searched.insert(searched.end(), planned->searched.begin(), planned->searched.end());
    }
    sqlite.execute("BEGIN");
    for (const Index at : tables) {
      const Table& table = database_.seed.tables[at];
      sqlite.execute(sqlite_table(table));
      RowInserter inserter(sqlite, table);
      const UnitRange own = database_.tables[at].is_fixed ? UnitRange{0, 1} : blocks;
      for (std::uint64_t block = own.begin; block < own.end; ++block) {
        io::throw_if_stop_requested();
        database_.for_each_row(at, block, nullptr, [&](auto row) { inserter.insert(row); });
      }
    }
    for (const std::string& view : database_.seed.views) sqlite.execute(view);
    index_columns(sqlite, database_.seed, searched);
    sqlite.execute("COMMIT");
  }

  const ScaledDatabase& database_;
  const GraphPlan& plan_;
  io::LineWriter& out_;
  LineSet seen_;
  bool may_forget_ = false;
  TripleMaker maker_;
  std::map<GraphTerm, Index> term_numbers_;
  const PlannedQuery* current_ = nullptr;
};

}  // namespace

Size graph_size(const ScaledDatabase& database, const GraphPlan& plan) {
  const std::uint64_t units = database.whole_blocks() + (plan.uses(Method::whole) ? 1 : 0);
  const double lines = static_cast<double>(plan.seed_lines) * (1 + database.options.growth);
  return {units, static_cast<std::uint64_t>(lines / static_cast<double>(units)),
          plan.seed_bytes / std::max<std::uint64_t>(plan.seed_lines, 1)};
}

Tally write_graph(const ScaledDatabase& database, const GraphPlan& plan, UnitRange units,
                  io::LineWriter& out) {
  GraphWriter writer(database, plan, out);
  const std::uint64_t end = std::min(units.end, database.whole_blocks());
  const std::uint64_t step = 1 + lines_per_batch / (plan.seed_lines + 1);
  for (std::uint64_t block = units.begin; block < end; block += step) {
    writer.write_batch({block, std::min(end, block + step)});
  }
  if (units.end > end) writer.write_whole();
  return writer.tally;
}

}  // namespace triplemill::gen::vig

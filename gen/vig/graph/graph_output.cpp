#include "gen/vig/graph/graph_output.hpp"

#include <set>

#include "gen/vig/graph/replay.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/stop.hpp"

namespace triplemill::gen::vig {
namespace {

/// The blocks of a small seed are mapped together, to share the cost of setting SQLite up.
constexpr std::uint64_t lines_per_batch = 200'000;

using Queries = std::vector<const PlannedQuery*>;

class GraphWriter {
 public:
  GraphWriter(const ScaledDatabase& database, const GraphPlan& plan, io::LineWriter& out)
      : database_(database),
        plan_(plan),
        lines_(plan, out),
        maker_(plan.base_iri, plan.has_graphs, [this](const MadeTriple& made) { take(made); }) {
    for (const TermFacts& facts : plan.terms)
      term_numbers_.emplace(facts.term, size_of(term_numbers_));
  }

  /// The units are whole blocks.
  void write_batch(UnitRange blocks) {
    lines_.restart(blocks.begin == 0);
    const bool has_partial = blocks.end == database_.whole_blocks() && database_.fraction() > 0;
    // The partial block refers to the one before it, so the two are no copies of the seed.
    const std::uint64_t replayed_end = has_partial ? blocks.end - 1 : blocks.end;
    for (std::uint64_t block = blocks.begin; block < replayed_end; ++block) replay(block);
    if (has_partial) run(with(Method::replay), {replayed_end, database_.blocks()});
    run(with(Method::by_block), {blocks.begin, has_partial ? database_.blocks() : blocks.end});
    if (blocks.begin == 0) run(with(Method::once), {0, 1});
  }

  void write_whole() {
    lines_.restart(false);
    lines_.allow_repeats();
    run(with(Method::whole), {0, database_.blocks()});
  }

  Tally finish() {
    lines_.flush();
    return {std::move(lines_.counts)};
  }

 private:
  [[nodiscard]] Queries with(Method method) const {
    Queries found;
    for (const PlannedQuery& planned : plan_.queries) {
      if (planned.method == method) found.push_back(&planned);
    }
    return found;
  }

  void take(const MadeTriple& made) {
    Index term = current_->terms[made.statement];
    if (term == no_index) {
      const auto found = term_numbers_.find(GraphTerm::of(made));
      if (found != term_numbers_.end()) term = found->second;
    }
    lines_.add(io::Text{made.line}, term);
  }

  void replay(std::uint64_t block) {
    Replay replay(database_, block);
    for (const PlannedQuery* planned : with(Method::replay)) {
      current_ = planned;
      if (planned->fates.empty()) {
        replay.pass_rows(*planned, maker_);
      } else {
        replay.write_framed(*planned, lines_);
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

  // Only the columns that the queries read.
  void load(Sqlite& sqlite, const Queries& queries, UnitRange blocks) const {
    std::set<ColumnRef> read;
    std::vector<ColumnRef> searched;
    for (const PlannedQuery* planned : queries) {
      read.insert(planned->read.begin(), planned->read.end());
      searched.insert(searched.end(), planned->searched.begin(), planned->searched.end());
    }
    std::map<Index, Indexes> tables;
    for (const auto& [table, column] : read) tables[table].push_back(column);
    sqlite.execute("BEGIN");
    for (const auto& [at, columns] : tables) {
      Table table{database_.seed.tables[at].name};
      for (const Index column : columns) {
        const Column& original = database_.seed[{at, column}];
        table.columns.push_back({original.name, original.type});
      }
      sqlite.execute(sqlite_table(table));
      RowInserter inserter(sqlite, table);
      const UnitRange own = database_.tables[at].is_fixed ? UnitRange{0, 1} : blocks;
      for (std::uint64_t block = own.begin; block < own.end; ++block) {
        io::throw_if_stop_requested();
        database_.for_each_row(at, columns, block, nullptr,
                               [&](auto row) { inserter.insert(row); });
      }
    }
    for (const std::string& view : database_.seed.views) sqlite.execute(view);
    index_columns(sqlite, database_.seed, searched);
    sqlite.execute("COMMIT");
  }

  const ScaledDatabase& database_;
  const GraphPlan& plan_;
  DistinctLines lines_;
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
  return writer.finish();
}

}  // namespace triplemill::gen::vig

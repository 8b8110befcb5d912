#include "gen/vig/graph/graph_output.hpp"

#include <set>

#include "gen/vig/graph/replay.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "gen/vig/values/functions.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::vig {
namespace {

/// The blocks of a small seed database are mapped together, to share the cost of setting SQLite up.
constexpr std::uint64_t lines_per_batch = 200'000;

using Queries = std::vector<const PlannedQuery*>;

// Only the columns that the queries read.
Sqlite load_blocks(const ScaledDatabase& database, const Queries& queries, UnitRange blocks) {
  std::set<ColumnRef> read;
  std::vector<ColumnRef> searched;
  for (const PlannedQuery* planned : queries) {
    const auto& needed =
        planned->row_numbers_sql.empty() ? planned->read : planned->read_for_row_numbers;
    read.insert(needed.begin(), needed.end());
    searched.insert(searched.end(), planned->searched.begin(), planned->searched.end());
  }
  std::map<Index, Indexes> tables;
  for (const auto& [table, column] : read) tables[table].push_back(column);
  Sqlite sqlite = Sqlite::temporary();
  sql::add_functions(sqlite);
  sqlite.execute("BEGIN");
  for (const auto& [at, columns] : tables) {
    Table table{database.seed_database.tables[at].name};
    for (const Index column : columns) {
      const Column& original = database.seed_database[{at, column}];
      table.columns.push_back({.name = original.name,
                               .type = original.type,
                               .collation = original.collation,
                               .is_wide = original.is_wide});
    }
    sqlite.execute(sqlite_table(table));
    RowInserter inserter(sqlite, table);
    const UnitRange own = database.tables[at].is_fixed ? UnitRange{0, 1} : blocks;
    for (std::uint64_t block = own.begin; block < own.end; ++block) {
      io::throw_if_stop_requested();
      database.for_each_row(at, columns, block, nullptr, [&](auto row) { inserter.insert(row); });
    }
  }
  for (const View& view : database.seed_database.views) sqlite.execute(view.statement);
  index_columns(sqlite, database.seed_database, searched);
  sqlite.execute("COMMIT");
  return sqlite;
}

Indexes row_numbers(const Sqlite& sqlite, const PlannedQuery& planned) {
  Indexes rows;
  SqlStatement statement(sqlite, planned.row_numbers_sql, planned.query.place);
  while (statement.step()) rows.push_back(static_cast<Index>(statement.integer(0)));
  return rows;
}

class GraphWriter {
 public:
  GraphWriter(const ScaledDatabase& database, const GraphPlan& plan, UnitRange units,
              io::LineWriter& out)
      : database_(database),
        plan_(plan),
        lines_(plan, has_partial(units) ? 1 + database.fraction() : 0, out),
        maker_(plan.base_iri, plan.has_graphs, [this](const MadeTriple& made) { take(made); }) {
    for (const TermFacts& facts : plan.terms)
      term_numbers_.emplace(facts.term, size_of(term_numbers_));
  }

  /// The units are whole blocks.
  void write_batch(UnitRange blocks) {
    lines_.restart(blocks.begin == 0);
    const bool is_last = has_partial(blocks);
    for (std::uint64_t block = blocks.begin; block < blocks.end - (is_last ? 1 : 0); ++block) {
      Replay replay(database_, {block, block + 1});
      for (const PlannedQuery* planned : with(Method::replay)) write(replay, *planned);
    }
    if (is_last) write_last_blocks();
    run(with(Method::by_block), {blocks.begin, is_last ? database_.blocks() : blocks.end});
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
  [[nodiscard]] bool has_partial(UnitRange units) const {
    return database_.fraction() > 0 && units.begin < database_.whole_blocks() &&
           units.end >= database_.whole_blocks();
  }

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

  void write(Replay& replay, const PlannedQuery& planned) {
    current_ = &planned;
    if (planned.line_statuses.empty()) {
      replay.pass_rows(planned, maker_);
    } else {
      replay.write_framed(planned, lines_);
    }
  }

  void write(const Sqlite& sqlite, const PlannedQuery& planned) {
    current_ = &planned;
    run_query(planned.query, sqlite, [&](Values row) { maker_.take(planned.query, row); });
  }

  // The partial block refers to the one before it, so the two are no copies of the seed database.
  // Of a query on one table SQL need only pick the rows.
  void write_last_blocks() {
    const UnitRange blocks{database_.whole_blocks() - 1, database_.blocks()};
    const Queries queries = with(Method::replay);
    const Sqlite sqlite = load_blocks(database_, queries, blocks);
    Replay replay(database_, blocks);
    std::map<std::string_view, Indexes> rows_by_sql;
    for (const PlannedQuery* planned : queries) {
      const std::string& sql = planned->row_numbers_sql;
      if (sql.empty()) {
        write(sqlite, *planned);
        continue;
      }
      const auto [found, is_new] = rows_by_sql.try_emplace(sql);
      if (is_new) found->second = row_numbers(sqlite, *planned);
      write(replay, with_last_rows(*planned, found->second, database_));
    }
  }

  void run(const Queries& queries, UnitRange blocks) {
    if (queries.empty()) return;
    const Sqlite sqlite = load_blocks(database_, queries, blocks);
    for (const PlannedQuery* planned : queries) write(sqlite, *planned);
  }

  const ScaledDatabase& database_;
  const GraphPlan& plan_;
  DistinctLines lines_;
  TripleMaker maker_;
  std::map<GraphTerm, Index> term_numbers_;
  const PlannedQuery* current_ = nullptr;
};

}  // namespace

Size graph_size(const ScaleOptions& options, const GraphPlan& plan) {
  const std::uint64_t blocks = options.whole_blocks();
  const std::uint64_t units = blocks + (blocks > 1 && plan.uses(Method::whole) ? 1 : 0);
  const double lines = static_cast<double>(plan.seed_lines) * (1 + options.growth);
  return {.units = units,
          .lines_per_unit = static_cast<std::uint64_t>(lines / static_cast<double>(units)),
          .bytes_per_line = plan.seed_bytes / std::max<std::uint64_t>(plan.seed_lines, 1),
          .ends_slowly = static_cast<double>(units) != 1 + options.growth};
}

Tally write_graph(const ScaledDatabase& database, const GraphPlan& plan, UnitRange units,
                  io::LineWriter& out) {
  GraphWriter writer(database, plan, units, out);
  const std::uint64_t end = std::min(units.end, database.whole_blocks());
  const std::uint64_t step = 1 + lines_per_batch / (plan.seed_lines + 1);
  for (std::uint64_t block = units.begin; block < end; block += step) {
    writer.write_batch({block, std::min(end, block + step)});
  }
  if (units.end > end) writer.write_whole();
  return writer.finish();
}

}  // namespace triplemill::gen::vig

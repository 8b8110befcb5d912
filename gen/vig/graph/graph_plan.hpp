// How each query of a mapping is run on the scaled database, and what it gives on the seed
// database.
#pragma once

#include <map>

#include "gen/vig/graph/line_set.hpp"
#include "gen/vig/r2rml/triple_maker.hpp"
#include "gen/vig/scale/scaled_database.hpp"

namespace triplemill::gen::vig {

enum class Method : std::uint8_t {
  /// Its rows in a block are its rows in the seed database with that block's values, so it needs no
  /// SQL.
  replay,
  /// Each of its rows comes from one block.
  by_block,
  /// It reads fixed tables only.
  once,
  /// It needs all blocks together.
  whole
};

/// What duplicate elimination knows in advance about a line that is replayed.
enum class LineStatus : std::uint8_t {
  /// Only the set of the block's lines can tell whether it is new.
  unknown,
  unique,
  duplicate,
  /// It is the same in all blocks, so only the seed database's needs to look at it.
  same_in_all_blocks
};

struct PlannedQuery {
  MappingQuery query;
  Method method = Method::whole;
  std::vector<ColumnRef> read;
  /// The columns that are worth an index.
  std::vector<ColumnRef> searched;
  /// For replay: row after row, each field's place among its column's values.
  Indexes cells;
  Index rows = 0;
  /// For each statement its place in `GraphPlan::terms`, or `no_index` if the data decides.
  Indexes terms;
  /// Row after row, one for each statement. Empty unless each term has a fixed frame.
  std::vector<LineStatus> line_statuses;
  /// Where the partial block can be replayed too: SQL for the numbers of the rows that the query
  /// picks from its one table, and the columns which that needs.
  std::string row_numbers_sql;
  std::vector<ColumnRef> read_for_row_numbers;

  void serialize(auto& archive, unsigned /*version*/) {
    archive& query& method& read& searched& cells& rows& terms& line_statuses& row_numbers_sql&
        read_for_row_numbers;
  }
};

/// A class or a property.
struct GraphTerm {
  enum class Kind : std::uint8_t { of_class, object_property, data_property };

  Kind kind = Kind::of_class;
  std::string iri;

  static GraphTerm of(const MadeTriple& triple);
  auto operator<=>(const GraphTerm&) const = default;
  void serialize(auto& archive, unsigned /*version*/) { archive& kind& iri; }
};

struct TermFacts {
  GraphTerm term;
  /// Some column that it is made of gets new values.
  bool grows = false;
  std::uint64_t seed_triples = 0;
  /// Those of them that are known to be new in each whole block.
  std::uint64_t foreseen_triples = 0;

  void serialize(auto& archive, unsigned /*version*/) {
    archive& term& grows& seed_triples& foreseen_triples;
  }
};

struct TermLine {
  Index term = 0;
  LineHash hash;

  void serialize(auto& archive, unsigned /*version*/) { archive& term& hash; }
};

struct GraphPlan {
  std::string base_iri;
  bool has_graphs = false;
  std::vector<PlannedQuery> queries;
  /// Those that the seed database has instances of.
  std::vector<TermFacts> terms;
  /// The seed database's triples that another block could make again.
  std::vector<TermLine> shared_lines;
  /// No other triple can be made by two blocks.
  bool is_without_repeats = true;
  std::uint64_t seed_lines = 0;
  std::uint64_t seed_bytes = 0;

  [[nodiscard]] bool uses(Method method) const;
  [[nodiscard]] bool names_graphs() const;
  void serialize(auto& archive, unsigned /*version*/) {
    archive& base_iri& has_graphs& queries& terms& shared_lines& is_without_repeats& seed_lines&
        seed_bytes;
  }
};

/// What the seed database shows of one statement.
struct StatementFacts {
  /// It holds a fresh value, so that no other block makes the same triple.
  bool is_own = false;
  /// Some column that it is made of gets new values.
  bool grows = false;
  /// Its lines, and those of them that no earlier row or statement had made.
  std::uint64_t lines = 0;
  std::uint64_t first_lines = 0;
};

/// Completes the survey's plan for the database's growth. `facts` has an element for each statement
/// of each query.
void fit_to_growth(GraphPlan& plan, const std::vector<StatementFacts>& facts,
                   const ScaledDatabase& database);

/// Indexes those that occur more than once; for a single use SQLite does as well on its own.
void index_columns(Sqlite& sqlite, const Database& seed_database,
                   const std::vector<ColumnRef>& columns);

}  // namespace triplemill::gen::vig

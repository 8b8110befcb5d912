// How each query of a mapping is run on the scaled database, and what it gives on the seed.
#pragma once

#include <map>

#include "gen/vig/graph/line_set.hpp"
#include "gen/vig/r2rml/triple_maker.hpp"
#include "gen/vig/scale/scaled_database.hpp"

namespace triplemill::gen::vig {

enum class Method : std::uint8_t {
  /// Its rows in a block are its rows in the seed with that block's values, so it needs no SQL.
  replay,
  /// Each of its rows comes from one block.
  by_block,
  /// It reads fixed tables only.
  once,
  /// It needs all blocks together.
  whole
};

/// What becomes of a line that is replayed.
enum class Fate : std::uint8_t {
  /// Only the set of the block's lines can tell whether it is new.
  unknown,
  written,
  skipped,
  /// It is the same in all blocks, so only the seed's needs to look at it.
  of_the_seed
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
  std::vector<Fate> fates;

  void serialize(auto& archive) {
    archive(query, method, read, searched, cells, rows, terms, fates);
  }
};

/// A class or a property.
struct GraphTerm {
  enum class Kind : std::uint8_t { of_class, object_property, data_property };

  Kind kind = Kind::of_class;
  std::string iri;

  static GraphTerm of(const MadeTriple& triple);
  auto operator<=>(const GraphTerm&) const = default;
  void serialize(auto& archive) { archive(kind, iri); }
};

struct TermFacts {
  GraphTerm term;
  /// Some column that it is made of gets new values.
  bool grows = false;
  std::uint64_t seed_triples = 0;
  Neighbourhood neighbourhood;

  void serialize(auto& archive) { archive(term, grows, seed_triples, neighbourhood); }
};

struct GraphPlan {
  std::string base_iri;
  bool has_graphs = false;
  std::vector<PlannedQuery> queries;
  /// Those that the seed has instances of.
  std::vector<TermFacts> terms;
  /// The seed's triples that another block could make again, settled in their neighbourhoods.
  std::vector<LineHash> shared_lines;
  /// No other triple can be made by two blocks.
  bool is_without_repeats = true;
  std::uint64_t seed_lines = 0;
  std::uint64_t seed_bytes = 0;
  /// About so many of a block's lines go through its set.
  std::uint64_t remembered_lines = 0;

  [[nodiscard]] bool uses(Method method) const;
  [[nodiscard]] bool names_graphs() const;
  void serialize(auto& archive) {
    archive(base_iri, has_graphs, queries, terms, shared_lines, is_without_repeats, seed_lines,
            seed_bytes, remembered_lines);
  }
};

/// By k, the number of subjects that have k objects.
using Multiplicities = std::map<std::uint64_t, std::uint64_t>;

/// Of the columns that make one statement's subject and object.
struct PairMeasures {
  Index query = 0;
  Index statement = 0;
  std::uint64_t rows = 0;
  Multiplicities multiplicities;
};

/// The paper's Table 6.
struct GraphMeasures {
  /// One for each of the plan's terms.
  std::vector<Multiplicities> terms;
  std::vector<PairMeasures> pairs;
};

/// Fills in the plan, given its first two members, by mapping the seed, which `sqlite` holds.
GraphMeasures plan_graph(GraphPlan& plan, std::vector<MappingQuery> queries,
                         const ScaledDatabase& database, const Domains& domains, Sqlite& sqlite);

/// Indexes those that occur more than once; for a single use SQLite does as well on its own.
void index_columns(Sqlite& sqlite, const Database& seed, const std::vector<ColumnRef>& columns);

}  // namespace triplemill::gen::vig

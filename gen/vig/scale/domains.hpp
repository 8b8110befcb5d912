// Which columns share their values, and whether those grow with the database.
#pragma once

#include <map>
#include <set>

#include "gen/vig/r2rml/query.hpp"
#include "gen/vig/seed/database.hpp"

namespace triplemill::gen::vig {

enum class Variation {
  /// Every block has the seed database's values.
  fixed,
  /// Blocks get new values as far as the seed database's range has space; markers stay.
  varied,
  /// No two blocks share a value.
  fresh
};

inline const io::Strings variation_names{"fixed", "varied", "fresh"};

/// Columns that a foreign key, a join, an IRI template or a property ties together. A value has the
/// same copies in all of them.
struct Domain {
  std::vector<ColumnRef> columns;
  Variation variation = Variation::varied;
  std::string reason;
  /// Those of all its columns, and the markers.
  Numbering values;
  /// How many of them the columns have.
  Index distinct = 0;
  /// Places in `values`.
  Indexes markers;
  /// The mapping makes literals of these datatypes of it, or casts it to their types.
  std::set<std::string> datatypes;
  /// It is made of several, which are planned together and keep their own markers.
  bool is_joint = false;
};

/// What a user's profile asks for.
struct Overrides {
  std::map<Index, bool> fixed_tables;
  std::map<ColumnRef, Variation> variations;
  std::map<ColumnRef, io::Strings> markers;
};

struct Domains {
  std::vector<Domain> list;
  std::map<ColumnRef, Index> numbers;
  /// For each table: it has the seed database's rows only, which all blocks share.
  std::vector<bool> is_fixed;
  io::Strings warnings;

  [[nodiscard]] const Domain& of(ColumnRef column) const { return list[numbers.at(column)]; }
  /// What becomes of the column's values, given its table.
  [[nodiscard]] Variation variation(ColumnRef column) const {
    return is_fixed[column.table] ? Variation::fixed : of(column).variation;
  }
};

/// Ties the columns together, and decides nothing yet.
Domains find_domains(const Database& seed_database, const std::vector<MappingQuery>& queries);
/// May be called again with other overrides.
void decide_growth(Domains& domains, const Database& seed_database,
                   const std::vector<MappingQuery>& queries, const Overrides& overrides);

/// Whether so few values in so many cells look like a closed list.
bool are_few(std::size_t distinct, std::size_t cells);

}  // namespace triplemill::gen::vig

// A mapping bound to a seed database: SQL queries, each with the triples that a row of it gives.
#pragma once

#include <functional>
#include <span>

#include "gen/vig/r2rml/mapping.hpp"
#include "gen/vig/r2rml/sql_shape.hpp"

namespace triplemill::gen::vig {

/// A column of the result that some term map uses.
struct QueryField {
  Index result = 0;
  /// Set if it is a table's column.
  ColumnRef origin;
  std::vector<ColumnRef> sources;
  ColumnType type;
  /// SQLite gives the value as its column stores it.
  bool is_stored = false;
  /// See `sql::Type::dynamic`.
  bool is_dynamic = false;

  void serialize(auto& archive, unsigned /*version*/) {
    archive& result& origin& type& is_stored& is_dynamic;
  }
};

struct MappingQuery {
  std::string place;
  /// For SQLite, with `sql::add_functions`.
  std::string sql;
  std::vector<QueryField> fields;
  TermMap subject;
  std::vector<Statement> statements;
  /// For the analysis; other ranks do not get it.
  SqlShape shape;

  /// The fields of a statement's subject, predicate and object.
  [[nodiscard]] Indexes fields_of(const Statement& statement) const;
  void serialize(auto& archive, unsigned /*version*/) {
    archive& place& sql& fields& subject& statements;
  }
};

/// One for each triples map or branch of its union, and one for each of its joins. `sqlite` has the
/// schema of `database`.
std::vector<MappingQuery> bind_mapping(const std::vector<TriplesMap>& maps,
                                       const Database& database, const Sqlite& sqlite);

/// The place of a column as the mapping spells it. Refuses one that is not there.
Index find_result(const TriplesMap& map, const std::vector<ResultColumn>& results,
                  const std::string& spelling);

/// A triples map's query with a field for each column, and no statements.
MappingQuery whole_query(const TriplesMap& map, const Database& database, const Sqlite& sqlite);

struct Value {
  std::string_view text;
  const ColumnType* type = nullptr;
};

using Values = std::span<const Value>;

/// A row of NULLs with the types of the fields.
std::vector<Value> typed_row(const MappingQuery& query);

/// Passes on the fields of each row.
void run_query(const MappingQuery& query, const Sqlite& sqlite,
               const std::function<void(Values)>& sink);

}  // namespace triplemill::gen::vig

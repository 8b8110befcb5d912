#include "gen/vig/graph/graph_plan.hpp"

#include <fmt/format.h>

#include "gen/vig/graph/duplicate_elimination.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sqlite.hpp"

namespace triplemill::gen::vig {
namespace {

bool is_without_repeats(const GraphPlan& plan, const std::vector<StatementFacts>& facts) {
  auto found = facts.begin();
  for (const PlannedQuery& planned : plan.queries) {
    for (Index at = 0; at < planned.terms.size(); ++at, ++found) {
      const bool is_constant =
          planned.method == Method::once || (planned.method == Method::replay && !found->grows);
      if (planned.method == Method::whole || (!found->is_own && !is_constant)) return false;
    }
  }
  return true;
}

void count_foreseen_triples(GraphPlan& plan) {
  for (const PlannedQuery& planned : plan.queries) {
    for (std::size_t at = 0; at < planned.line_statuses.size(); at += planned.terms.size()) {
      for (std::size_t statement = 0; statement < planned.terms.size(); ++statement) {
        if (planned.line_statuses[at + statement] != LineStatus::unique) continue;
        ++plan.terms[planned.terms[statement]].foreseen_triples;
      }
    }
  }
}

void plan_row_numbers(PlannedQuery& planned, const Database& seed_database) {
  const SqlShape& shape = planned.query.shape;
  // A column of that name would hide the number.
  if (planned.method != Method::replay || shape.filter.empty() ||
      index_named(seed_database.tables[shape.tables[0]].columns, "_rowid_") != no_index) {
    return;
  }
  planned.row_numbers_sql = "SELECT _rowid_ - 1 " + shape.filter;
  planned.read_for_row_numbers = shape.read_by_filter;
}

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

void index_columns(Sqlite& sqlite, const Database& seed_database,
                   const std::vector<ColumnRef>& columns) {
  std::map<ColumnRef, int> uses;
  for (const ColumnRef column : columns) {
    if (++uses[column] != 2) continue;
    sqlite.execute(fmt::format(R"(CREATE INDEX "triplemill {} {}" ON {} ({}))", column.table,
                               column.column, sql_name(seed_database.tables[column.table].name),
                               sql_name(seed_database[column].name)));
  }
}

void fit_to_growth(GraphPlan& plan, const std::vector<StatementFacts>& facts,
                   const ScaledDatabase& database) {
  for (PlannedQuery& planned : plan.queries) {
    if (planned.method == Method::whole && database.whole_blocks() == 1) {
      planned.method = Method::by_block;
    }
    if (database.fraction() > 0) plan_row_numbers(planned, database.seed_database);
  }
  plan.is_without_repeats = is_without_repeats(plan, facts);
  mark_duplicates(plan, facts, database);
  count_foreseen_triples(plan);
}

}  // namespace triplemill::gen::vig

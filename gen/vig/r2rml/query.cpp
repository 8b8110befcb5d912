#include "gen/vig/r2rml/query.hpp"

#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

bool has_mixed_case(std::string_view name) {
  return name != io::lower_case(name) &&
         std::ranges::any_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
}

Index find_result(const TriplesMap& map, const std::vector<ResultColumn>& results,
                  const std::string& spelling) {
  const bool is_quoted = spelling.size() > 1 && spelling.front() == spelling.back() &&
                         (spelling[0] == '"' || spelling[0] == '`');
  const std::string name =
      is_quoted ? io::replace_all(spelling.substr(1, spelling.size() - 2), "\"\"", "\"") : spelling;
  const Index found = index_named(results, name);
  if (found == no_index) {
    io::refuse("{}: its logical table has no column {}; {}", map.place, spelling,
               io::suggest(name, io::names_of(results)));
  }
  if (map.has_quoted_table && !is_quoted && has_mixed_case(results[found].name)) {
    io::refuse(
        R"({}: SQL folds the case of a name without quotes; write {} as \"{}\", or name the )"
        "table without quotes too",
        map.place, name, results[found].name);
  }
  return found;
}

// Gives each column of a term map a field of the query.
using Resolver = std::function<Index(const std::string& spelling)>;

void bind_columns(TermMap& map, const Resolver& resolve) {
  for (const std::string& column : map.columns) map.fields.push_back(resolve(column));
}

void add_statements(MappingQuery& query, std::vector<Statement> statements, const Resolver& own,
                    const Resolver& for_objects) {
  for (Statement& statement : statements) {
    bind_columns(statement.predicate, own);
    bind_columns(statement.object, for_objects);
    for (TermMap& graph : statement.graphs) bind_columns(graph, own);
    query.statements.push_back(std::move(statement));
  }
}

Index add_field(MappingQuery& query, Index result, const ResultColumn& column) {
  const auto known = std::ranges::find(query.fields, result, &QueryField::result);
  if (known != query.fields.end()) return static_cast<Index>(known - query.fields.begin());
  query.fields.push_back({result, column.origin.column, column.sources});
  return size_of(query.fields) - 1;
}

SqlShape checked_shape(const TriplesMap& map, const Database& database, const Sqlite& sqlite) {
  SqlShape shape = shape_of(map.sql, database, sqlite, map.place);
  for (const ResultColumn& result : shape.results) {
    if (io::find_named(shape.results, result.name) == &result) continue;
    io::refuse("{}: its query has two columns named {}; rename one with AS", map.place,
               result.name);
  }
  return shape;
}

MappingQuery own_query(const TriplesMap& map, const SqlShape& shape,
                       const std::vector<TriplesMap>& maps) {
  MappingQuery query{map.place, map.sql, {}, map.subject, {}, shape};
  const Resolver resolve = [&](const std::string& spelling) {
    const Index result = find_result(map, shape.results, spelling);
    return add_field(query, result, shape.results[result]);
  };
  bind_columns(query.subject, resolve);
  add_statements(query, map.statements, resolve, resolve);
  for (const Reference& reference : map.references) {
    if (!reference.child_columns.empty()) continue;
    if (maps[reference.parent].sql != map.sql) {
      io::refuse("{}: its parent has another logical table, so it needs an rr:joinCondition",
                 map.place);
    }
    add_statements(query, reference.statements, resolve, resolve);
  }
  return query;
}

MappingQuery joint_query(const TriplesMap& child, const Reference& reference,
                         const TriplesMap& parent, const SqlShape& child_shape,
                         const SqlShape& parent_shape) {
  MappingQuery query{child.place, "", {}, child.subject, {}, child_shape};
  const std::vector<ResultColumn> parent_results = query.shape.absorb(parent_shape);
  io::Strings selected;
  const auto resolver = [&](const TriplesMap& map, const auto& results, const char* side) {
    return [&, side](const std::string& spelling) {
      const ResultColumn& column = results[find_result(map, results, spelling)];
      selected.push_back(side + sql_name(column.name));
      return add_field(query, size_of(selected) - 1, column);
    };
  };
  const Resolver of_child = resolver(child, child_shape.results, "child.");
  bind_columns(query.subject, of_child);
  add_statements(query, reference.statements, of_child,
                 resolver(parent, parent_results, "parent."));
  io::Strings conditions;
  for (Index at = 0; at < reference.child_columns.size(); ++at) {
    const ResultColumn& left =
        child_shape.results[find_result(child, child_shape.results, reference.child_columns[at])];
    const ResultColumn& right =
        parent_results[find_result(parent, parent_results, reference.parent_columns[at])];
    conditions.push_back("child." + sql_name(left.name) + " = parent." + sql_name(right.name));
    if (left.origin.column.exists() && right.origin.column.exists()) {
      const bool is_placed = left.origin.instance != no_index && right.origin.instance != no_index;
      query.shape.joins.push_back({left.origin, right.origin, is_placed});
    } else {
      query.shape.is_simple = false;
    }
  }
  selected.emplace_back("1");
  query.sql = fmt::format("SELECT {} FROM ({}) AS child, ({}) AS parent WHERE {}",
                          io::join(selected), child.sql, parent.sql, io::join(conditions, " AND "));
  return query;
}

// An expression has the type of its value; so has a column of a UNION that does not fit its first.
const ColumnType& type_of(int storage, const ColumnType* declared) {
  static const ColumnType integer{Kind::integer, 8};
  static const ColumnType floating{Kind::floating, 8};
  static const ColumnType binary{Kind::binary};
  static const ColumnType text;
  const auto if_declared = [&](Kind first, Kind last, const ColumnType& other) -> const auto& {
    return declared != nullptr && declared->kind >= first && declared->kind <= last ? *declared
                                                                                    : other;
  };
  if (storage == SQLITE_INTEGER) return if_declared(Kind::integer, Kind::boolean, integer);
  if (storage == SQLITE_FLOAT) return if_declared(Kind::decimal, Kind::floating, floating);
  if (storage == SQLITE_BLOB) return binary;
  return if_declared(Kind::date, Kind::uuid, if_declared(Kind::text, Kind::text, text));
}

}  // namespace

Indexes MappingQuery::fields_of(const Statement& statement) const {
  Indexes all = subject.fields;
  for (const TermMap* map : {&statement.predicate, &statement.object}) {
    all.insert(all.end(), map->fields.begin(), map->fields.end());
  }
  return all;
}

std::vector<MappingQuery> bind_mapping(const std::vector<TriplesMap>& maps,
                                       const Database& database, const Sqlite& sqlite) {
  std::vector<SqlShape> shapes;
  shapes.reserve(maps.size());
  for (const TriplesMap& map : maps) shapes.push_back(checked_shape(map, database, sqlite));
  std::vector<MappingQuery> queries;
  for (Index at = 0; at < maps.size(); ++at) {
    // Apart, the branches of a union show their columns and joins to the analysis.
    for (const std::string& branch : union_branches(maps[at].sql)) {
      SqlShape shape =
          branch == maps[at].sql ? shapes[at] : shape_of(branch, database, sqlite, maps[at].place);
      for (Index result = 0; result < shape.results.size(); ++result) {
        shape.results[result].name = shapes[at].results[result].name;
      }
      queries.push_back(own_query(maps[at], shape, maps));
      queries.back().sql = branch;
    }
    for (const Reference& reference : maps[at].references) {
      if (reference.child_columns.empty()) continue;
      queries.push_back(joint_query(maps[at], reference, maps[reference.parent], shapes[at],
                                    shapes[reference.parent]));
    }
  }
  std::erase_if(queries, [](const MappingQuery& query) { return query.statements.empty(); });
  return queries;
}

std::vector<Value> typed_row(const MappingQuery& query, const Database& database) {
  static const ColumnType text;
  std::vector<Value> row;
  row.reserve(query.fields.size());
  for (const QueryField& field : query.fields) {
    row.push_back({{}, field.origin.exists() ? &database[field.origin].type : &text});
  }
  return row;
}

void run_query(const MappingQuery& query, const Database& database, const Sqlite& sqlite,
               const std::function<void(Values)>& sink) {
  SqlStatement statement(sqlite, query.sql, query.place);
  std::vector<Value> values(query.fields.size());
  io::Strings buffers(values.size());
  while (statement.step()) {
    for (Index at = 0; at < values.size(); ++at) {
      const QueryField& field = query.fields[at];
      const int result = static_cast<int>(field.result);
      const ColumnType* declared = field.origin.exists() ? &database[field.origin].type : nullptr;
      const ColumnType& type = type_of(sqlite3_column_type(statement.get(), result), declared);
      values[at] = {statement.value(result, type.kind, buffers[at]), &type};
      // SQLite has no NaN, and holds a float's as text.
      if (declared != nullptr && declared->kind == Kind::floating && values[at].text == "NaN")
        values[at].type = declared;
    }
    sink(values);
  }
}

}  // namespace triplemill::gen::vig

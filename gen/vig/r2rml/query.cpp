#include "gen/vig/r2rml/query.hpp"

#include "gen/vig/r2rml/datatypes.hpp"
#include "gen/vig/values/decimal.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

bool has_mixed_case(std::string_view name) {
  return name != io::lower_case(name) &&
         std::ranges::any_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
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
  query.fields.push_back({result, column.origin.column, column.sources,
                          column_type_of(column.value), column.value.stored != nullptr,
                          column.value.type == sql::Type::dynamic});
  return size_of(query.fields) - 1;
}

void check_shape(const TriplesMap& map, const SqlShape& shape) {
  for (const ResultColumn& result : shape.results) {
    if (io::find_named(shape.results, result.name) == &result) continue;
    io::refuse("{}: its query has two columns named {}; rename one with AS", map.place,
               result.name);
  }
  if (!shape.ungrouped.empty()) {
    io::warn(
        "{} selects {} from groups of rows without grouping by it, so it may get the value of any "
        "of those rows; add it to GROUP BY, or take its min or max",
        map.place, shape.ungrouped);
  }
  if (shape.is_approximate) {
    io::warn(
        "{} adds up floating-point numbers, so the last digits depend on the order of the rows "
        "and may differ in another system; cast them to numeric for exact sums",
        map.place);
  }
}

// A seed database from a file has no schemas, so it cannot tell north.crop from south.crop.
void check_schemas(const std::vector<TriplesMap>& maps, const Database& database) {
  std::map<Index, std::string> schemas;
  for (const TriplesMap& map : maps) {
    if (!io::contains(map.sql, '.')) continue;
    for (const TableName& name : tables_named_in(map.sql)) {
      const Index table = name.schema.empty() ? no_index : database.find_table(name);
      if (table == no_index) continue;
      const std::string& known = schemas.emplace(table, name.schema).first->second;
      if (io::equal_ignoring_case(known, name.schema)) continue;
      io::refuse(
          "{0}: the mapping names {1}.{3} and {2}.{3}, but the seed has no schemas and one table "
          "{3}; name the seed's tables \"{1}.{3}\" and \"{2}.{3}\"",
          map.place, known, name.schema, name.name);
    }
  }
}

void mark_checked_literals(MappingQuery& query) {
  for (Statement& statement : query.statements) {
    TermMap& object = statement.object;
    if (object.fields.empty()) continue;
    const bool is_column = object.form == TermMap::Form::column;
    object.needs_check = !is_always_valid(
        object.datatype(), is_column ? query.fields[object.fields[0]].type : ColumnType{});
  }
}

MappingQuery own_query(const TriplesMap& map, const SqlShape& shape,
                       const std::vector<TriplesMap>& maps) {
  MappingQuery query{map.place, shape.translation, {}, map.subject, {}, shape};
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

sql::Operands join_operands(const TriplesMap& map, const ResultColumn& child,
                            const ResultColumn& parent) {
  try {
    return operands(child.value, parent.value, true);
  } catch (const io::Error& error) {
    io::refuse("{}: its join of {} and {} cannot be run: {}", map.place, child.name, parent.name,
               error.what());
  }
}

MappingQuery joint_query(const TriplesMap& child, const Reference& reference,
                         const TriplesMap& parent, const SqlShape& child_shape,
                         const SqlShape& parent_shape) {
  MappingQuery query{child.place, "", {}, child.subject, {}, child_shape};
  const std::vector<ResultColumn> parent_results = query.shape.absorb(parent_shape);
  io::Strings selected;
  const auto resolver = [&](const TriplesMap& map, const auto& results, const char* side) {
    return [&, side](const std::string& spelling) {
      const Index result = find_result(map, results, spelling);
      selected.push_back(fmt::format("{}c{}", side, result));
      return add_field(query, size_of(selected) - 1, results[result]);
    };
  };
  const Resolver of_child = resolver(child, child_shape.results, "child.");
  bind_columns(query.subject, of_child);
  add_statements(query, reference.statements, of_child,
                 resolver(parent, parent_results, "parent."));
  io::Strings conditions;
  for (Index at = 0; at < reference.child_columns.size(); ++at) {
    const auto column = [](const TriplesMap& map, const auto& results, const std::string& name,
                           const char* side) {
      const Index result = find_result(map, results, name);
      ResultColumn found = results[result];
      found.value.sql = fmt::format("{}c{}", side, result);
      found.value.constant.reset();
      if (found.value.type == sql::Type::unknown) found.value.type = sql::Type::text;
      return found;
    };
    const ResultColumn left =
        column(child, child_shape.results, reference.child_columns[at], "child.");
    const ResultColumn right =
        column(parent, parent_results, reference.parent_columns[at], "parent.");
    const sql::Operands sides = join_operands(child, left, right);
    conditions.push_back(sides.left + " = " + sides.right);
    if (left.origin.column.exists() && right.origin.column.exists()) {
      const bool is_placed = left.origin.instance != no_index && right.origin.instance != no_index;
      query.shape.add_join(left.origin, right.origin, is_placed, sides.converts);
    } else {
      query.shape.is_simple = false;
    }
  }
  selected.emplace_back("1");
  query.sql =
      fmt::format("SELECT {} FROM ({}) AS child, ({}) AS parent WHERE {}", io::join(selected),
                  child_shape.translation, parent_shape.translation, io::join(conditions, " AND "));
  return query;
}

// What SQLite's own functions and views give has the type of its value, unless that fits its
// column.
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

// A computed value in the form in which the seed database would hold it.
std::string_view as_stored(std::string_view text, const ColumnType& type, std::string& buffer) {
  if (type.kind == Kind::decimal) return decimal::shortest(text);
  if (type.kind != Kind::floating || type.size != 4) return text;
  const std::string digits = printed(io::parse_number(text).value_or(0), sql::Type::real);
  return buffer = floating_text(io::parse_number(digits).value_or(0));
}

}  // namespace

Index find_result(const TriplesMap& map, const std::vector<ResultColumn>& results,
                  const std::string& spelling) {
  const bool is_quoted = spelling.size() > 1 && spelling.front() == spelling.back() &&
                         (spelling[0] == '"' || spelling[0] == '`');
  const std::string name =
      is_quoted ? io::replace_all(spelling.substr(1, spelling.size() - 2), "\"\"", "\"") : spelling;
  Index found = index_named(results, name);
  for (Index at = 0; found == no_index && at < results.size(); ++at) {
    if (io::equal_ignoring_case(results[at].other_name, name)) found = at;
  }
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

Indexes MappingQuery::fields_of(const Statement& statement) const {
  Indexes all = subject.fields;
  for (const TermMap* map : {&statement.predicate, &statement.object}) {
    all.insert(all.end(), map->fields.begin(), map->fields.end());
  }
  return all;
}

std::vector<MappingQuery> bind_mapping(const std::vector<TriplesMap>& maps,
                                       const Database& database, const Sqlite& sqlite) {
  std::vector<std::vector<SqlShape>> shapes;
  shapes.reserve(maps.size());
  for (const TriplesMap& map : maps) {
    check_shape(map, shapes.emplace_back(shapes_of(map.sql, database, sqlite, map.place))[0]);
  }
  if (!database.is_from_server) check_schemas(maps, database);
  std::vector<MappingQuery> queries;
  for (Index at = 0; at < maps.size(); ++at) {
    // Apart, the branches of a union show their columns and joins to the analysis.
    for (const SqlShape& shape : std::span(shapes[at]).subspan(shapes[at].size() > 1 ? 1 : 0)) {
      queries.push_back(own_query(maps[at], shape, maps));
    }
    for (const Reference& reference : maps[at].references) {
      if (reference.child_columns.empty()) continue;
      queries.push_back(joint_query(maps[at], reference, maps[reference.parent], shapes[at][0],
                                    shapes[reference.parent][0]));
    }
  }
  std::erase_if(queries, [](const MappingQuery& query) { return query.statements.empty(); });
  std::ranges::for_each(queries, mark_checked_literals);
  return queries;
}

MappingQuery whole_query(const TriplesMap& map, const Database& database, const Sqlite& sqlite) {
  MappingQuery query{.place = map.place,
                     .shape = shapes_of(map.sql, database, sqlite, map.place)[0]};
  query.sql = query.shape.translation;
  for (const ResultColumn& result : query.shape.results)
    add_field(query, size_of(query.fields), result);
  return query;
}

std::vector<Value> typed_row(const MappingQuery& query) {
  std::vector<Value> row;
  row.reserve(query.fields.size());
  for (const QueryField& field : query.fields) row.push_back({{}, &field.type});
  return row;
}

void run_query(const MappingQuery& query, const Sqlite& sqlite,
               const std::function<void(Values)>& sink) {
  SqlStatement statement(sqlite, query.sql, query.place);
  std::vector<Value> values(query.fields.size());
  io::Strings buffers(values.size());
  while (statement.step()) {
    for (Index at = 0; at < values.size(); ++at) {
      const QueryField& field = query.fields[at];
      const int result = static_cast<int>(field.result);
      const ColumnType& type = field.is_dynamic
                                   ? type_of(sqlite3_column_type(statement.get(), result),
                                             field.is_stored ? &field.type : nullptr)
                                   : field.type;
      std::string_view text = statement.value(result, type.kind, buffers[at]);
      if (!field.is_stored && !is_null(text)) text = as_stored(text, type, buffers[at]);
      values[at] = {text, &type};
    }
    sink(values);
  }
}

}  // namespace triplemill::gen::vig

#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/sql/parser.hpp"
#include "gen/vig/sql/translator.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig::sql {
namespace {

/// Views can multiply a query, so this bounds the work on it.
constexpr int most_sources = 2000;

[[noreturn]] void refuse_table(const Database& database, const TableName& name) {
  io::Strings holders;
  for (const TableName& other : database.unread_tables) {
    if (io::equal_ignoring_case(other.name, name.name)) holders.push_back(other.schema);
  }
  for (const Table& table : database.tables) {
    if (io::equal_ignoring_case(table.source_name().name, name.name))
      holders.push_back(table.schema);
  }
  const std::string spelt = name.schema.empty() ? name.name : name.schema + '.' + name.name;
  if (holders.empty()) {
    io::refuse("no such table: {}; {}", spelt,
               io::suggest(name.name, io::names_of(database.tables)));
  }
  io::refuse("no such table: {0}, but the schema {1} has one of that name; write {1}.{2}", spelt,
             holders[0], name.name);
}

Expression column_node(const Output& column) {
  Expression made{Expression::Kind::column};
  if (!column.is_indirect) made.use = column.origin;
  return made;
}

}  // namespace

std::vector<Output> Translator::exported(std::vector<Output> columns) {
  for (std::size_t at = 0; Output & column : columns) {
    column.value.sql = fmt::format("c{}", at++);
    column.value.constant.reset();
    if (column.value.type == Type::unknown) column.value.type = Type::text;
    column.is_indirect = column.is_indirect || column.value.stored == nullptr ||
                         !io::equal_ignoring_case(column.name, column.value.stored->name);
    column.expression = nullptr;
  }
  return columns;
}

void Translator::rename(std::vector<Output>& columns, const io::Strings& names) {
  if (names.size() > columns.size()) {
    io::refuse("it gives {} names to {}; remove some", names.size(),
               io::counted(columns.size(), "column"));
  }
  for (std::size_t at = 0; at < names.size(); ++at) columns[at].name = names[at];
}

std::vector<Output> Translator::qualified(std::vector<Output> columns, const std::string& alias) {
  for (Output& column : columns) column.value.sql.insert(0, alias + '.');
  return columns;
}

const Output* Translator::find_column(const std::vector<Output>& columns, const std::string& name) {
  for (int leniency = 0; leniency < 3; ++leniency) {
    const Output* found = nullptr;
    for (const Output& column : columns) {
      const std::string& own = leniency < 2 ? column.name : column.other_name;
      if (leniency == 0 ? own != name : !io::equal_ignoring_case(own, name)) continue;
      if (found != nullptr) io::refuse("ambiguous column name: {}; put its table before it", name);
      found = &column;
    }
    if (found != nullptr) return found;
  }
  return nullptr;
}

const Output& Translator::column(Expression& expression, const Scope& scope) {
  const io::Strings& names = expression.names;
  for (const Scope* level = &scope; level != nullptr; level = level->outer) {
    const Output* found = names.size() == 1 ? find_column(level->columns, names[0]) : nullptr;
    for (const Source& source : level->sources) {
      if (names.size() == 1 || !io::equal_ignoring_case(source.alias, names.end()[-2])) continue;
      const Output* own = find_column(source.columns, names.back());
      if (found != nullptr && own != nullptr) {
        io::refuse("two of its tables are named {}; give one an alias", source.alias);
      }
      if (own != nullptr) found = own;
    }
    if (found == nullptr) continue;
    if (found->origin.column.exists()) findings.read.push_back(found->origin.column);
    expression.use = column_node(*found).use;
    return *found;
  }
  if (names.size() == 1 && scope.results != nullptr) {
    if (const Output* found = find_column(*scope.results, names[0])) {
      findings.is_simple = false;
      return *found;
    }
  }
  io::refuse("no such column: {}; {}", io::join(names, "."),
             io::suggest(names.back(), io::names_of(scope.columns)));
}

std::string Translator::from_item(FromItem& item, Scope& scope) {
  if (aliases_ > most_sources) io::refuse("it reads more than {} tables; split it", most_sources);
  if (item.kind == FromItem::Kind::join) return join(item, scope);
  std::vector<Output> columns;
  std::string sql;
  if (item.kind == FromItem::Kind::table) {
    sql = named_table(item, columns);
  } else if (item.kind == FromItem::Kind::subquery) {
    const Relation relation = query(item.query[0], scope.outer);
    columns = exported(relation.columns);
    sql = '(' + relation.text() + ')';
  } else {
    const std::string name = io::lower_case(item.table.name);
    const std::vector<Typed> arguments = expressions(item.expressions, scope);
    if ((name != "json_each" && name != "json_tree") || !is_among(arguments[0].type, "twy")) {
      refuse_construct("the function " + name + " in FROM");
    }
    native_columns(name + "('[]')", columns);
    sql = name + '(' + sql_list(arguments) + ')';
  }
  rename(columns, item.column_aliases);
  const std::string alias = new_alias();
  columns = qualified(std::move(columns), alias);
  scope.columns.insert(scope.columns.end(), columns.begin(), columns.end());
  scope.sources.push_back({item.alias.empty() ? item.table.name : item.alias, std::move(columns)});
  return sql + " AS " + alias;
}

std::string Translator::named_table(const FromItem& item, std::vector<Output>& columns) {
  const TableName& name = item.table;
  for (auto common = common_tables_.rbegin(); common != common_tables_.rend(); ++common) {
    if (!name.schema.empty() || !io::equal_ignoring_case(common->name, name.name)) continue;
    columns = common->columns;
    return common->sql;
  }
  const Index at = database_.find_table(name);
  if (at == no_index) {
    const View* found = database_.find_view(name);
    if (found == nullptr) refuse_table(database_, name);
    return view(*found, columns);
  }
  const Table& table = database_.tables[at];
  for (const Table& other : database_.tables) {
    if (item.is_only && io::contains(other.inherited, at)) {
      refuse_construct("ONLY on a table that others inherit from", "use EXCEPT");
    }
  }
  columns.reserve(table.columns.size());
  for (const Column& column : table.columns) {
    columns.push_back({column.name,
                       column_value(sql_name(column.name), column),
                       {{at, size_of(columns)}, size_of(findings.tables)}});
  }
  findings.tables.push_back(at);
  // A table may be there only to repeat rows.
  findings.read.push_back({at, 0});
  return sql_name(table.name);
}

std::string Translator::view(const View& view, std::vector<Output>& columns) {
  if (io::contains(open_views_, &view))
    io::refuse("the view {} is defined by itself", view.name.name);
  const bool is_native = !view.statement.empty();
  // SQLite would take a wide decimal for a text.
  const bool can_be_native =
      is_native && std::ranges::none_of(database_.all_columns(),
                                        [&](auto ref) { return database_[ref].is_wide; });
  if (can_be_native && view.has_sqlites_meaning)
    return native_columns(sql_name(view.name.name), columns);
  const std::vector<CommonTable> hidden = std::exchange(common_tables_, {});
  const std::size_t depth = open_views_.size();
  open_views_.push_back(&view);
  std::string sql;
  try {
    Query definition = parse_query(view.query);
    const Relation relation = query(definition, nullptr);
    columns = exported(relation.columns);
    rename(columns, view.columns);
    for (Output& column : columns) column.is_indirect = true;
    sql = '(' + relation.text() + ')';
  } catch (const io::Error& error) {
    if (!can_be_native) io::refuse("in the view {}: {}", view.name.name, error.what());
    io::warn("the view {} means what it means in SQLite, which may differ from standard SQL: {}",
             view.name.name, error.what());
    sql = native_columns(sql_name(view.name.name), columns);
  }
  open_views_.resize(depth);
  common_tables_ = hidden;
  return sql;
}

std::string Translator::native_columns(const std::string& sql, std::vector<Output>& columns) {
  findings.is_simple = false;
  // SQLite does not tell of every table that a view reads.
  for (Index table = 0; table < database_.tables.size(); ++table)
    findings.read.push_back({table, 0});
  // SQLite names the origin of a union's column by one of the branches.
  const bool has_union = std::ranges::any_of(database_.views, [](const View& some) {
    return std::ranges::any_of(sql_tokens(some.query), [](auto& word) { return word.is("union"); });
  });
  const SqlStatement statement(sqlite_, "SELECT * FROM " + sql, sql);
  columns.clear();
  for (int at = 0; at < statement.width(); ++at) {
    const std::string name = sqlite3_column_name(statement.get(), at);
    Output& made = columns.emplace_back(Output{name, {sql_name(name), Type::dynamic}});
    made.is_indirect = true;
    const char* source = sqlite3_column_table_name(statement.get(), at);
    const Index table = source == nullptr ? no_index : index_named(database_.tables, source);
    if (table == no_index) continue;
    const ColumnRef origin{table, index_named(database_.tables[table].columns,
                                              sqlite3_column_origin_name(statement.get(), at))};
    if (!origin.exists()) continue;
    made.origin.column = origin;
    made.value = column_value(made.value.sql, database_[origin]);
    if (has_union && !holds_only(sql, name, database_[origin].type))
      made.value.type = Type::dynamic;
  }
  return sql;
}

bool Translator::holds_only(const std::string& source, const std::string& column,
                            const ColumnType& type) const {
  SqlStatement values(
      sqlite_,
      fmt::format("SELECT DISTINCT {0} FROM {1} WHERE {0} NOTNULL", sql_name(column), source),
      source);
  for (std::string buffer; values.step();) {
    const bool is_number = sqlite3_column_type(values.get(), 0) <= SQLITE_FLOAT;
    if (is_number != (type.kind <= ColumnType::Kind::boolean) ||
        !canonical(type, values.value(0, type.kind, buffer))) {
      return false;
    }
  }
  return true;
}

std::string Translator::join(FromItem& item, Scope& scope) {
  findings.has_left_join = findings.has_left_join || item.side == "LEFT";
  if (item.side == "RIGHT" || item.side == "FULL") findings.is_simple = false;
  // A function on the right may use the columns on the left.
  Scope both{.outer = scope.outer};
  const std::string left_sql = from_item(item.operands[0], both);
  const std::size_t width = both.columns.size();
  std::string right_sql = from_item(item.operands[1], both);
  if (item.operands[1].kind == FromItem::Kind::join) right_sql = '(' + right_sql + ')';
  std::vector<Output> left(both.columns.begin(), both.columns.begin() + static_cast<int>(width));
  std::vector<Output> right(both.columns.begin() + static_cast<int>(width), both.columns.end());

  io::Strings shared = item.shared_columns;
  for (const Output& column : left) {
    if (item.is_natural && index_named(right, column.name) != no_index)
      shared.push_back(column.name);
  }
  io::Strings tests;
  item.equalities.clear();
  for (const std::string& name : shared) {
    const auto take = [&](std::vector<Output>& side) {
      const Output* found = find_column(side, name);
      if (found == nullptr) io::refuse("it joins USING ({}), which one side lacks", name);
      Output taken = *found;
      side.erase(side.begin() + (found - side.data()));
      if (taken.origin.column.exists()) findings.read.push_back(taken.origin.column);
      return taken;
    };
    const Output a = take(left);
    const Output b = take(right);
    const Operands sides = operands(a.value, b.value, true);
    tests.push_back(sides.left + " = " + sides.right);
    item.equalities.push_back({Expression::Kind::operation, "=", {column_node(a), column_node(b)}});
    item.equalities.back().converts = sides.converts;
    scope.columns.push_back(merged(a, b, item.side));
  }
  // SQLite and MySQL let ON name the tables before a comma too.
  both.outer = &scope;
  for (Expression& test : item.expressions) tests.push_back(condition(expression(test, both)));
  for (const auto& side : {left, right})
    scope.columns.insert(scope.columns.end(), side.begin(), side.end());
  scope.sources.insert(scope.sources.end(), both.sources.begin(), both.sources.end());
  return fmt::format("{} {} JOIN {} ON {}", left_sql, item.side, right_sql,
                     tests.empty() ? "1" : io::join(tests, " AND "));
}

Output Translator::merged(const Output& left, const Output& right, std::string_view side) {
  Output column = side == "RIGHT" ? right : left;
  const Type type = common_type(std::array{left.value, right.value});
  if (side == "FULL") {
    std::vector<Typed> both{left.value, right.value};
    unify(both, "USING");
    return {column.name, {"coalesce(" + sql_list(both) + ')', type}};
  }
  if (type == column.value.type || type == Type::dynamic) return column;
  column.value = converted(column.value, type);
  if (column.value.stored == nullptr) column.origin = {};
  return column;
}

}  // namespace triplemill::gen::vig::sql

#include "gen/vig/r2rml/sql_shape.hpp"

#include <set>

#include "io/base/error.hpp"

namespace triplemill::gen::vig {
namespace {

using sql::Expression;
using Node = Expression::Kind;

bool is_column(const Expression& expression) {
  return expression.kind == Node::column && expression.use.column.exists();
}

bool is_constant(const Expression& expression) {
  return expression.kind == Node::number || expression.kind == Node::string ||
         (expression.is("-") && expression.parts.size() == 1 && is_constant(expression.parts[0]));
}

void add_columns(const Expression& expression, std::vector<ColumnRef>& columns) {
  if (is_column(expression)) columns.push_back(expression.use.column);
  for (const Expression& part : expression.parts) add_columns(part, columns);
}

class ConditionFinder {
 public:
  ConditionFinder(const Database& database, SqlShape& shape) : database_(database), shape_(shape) {}

  void visit(const sql::Query& query) {
    for (const sql::FromItem& item : query.with) visit(item);
    for (const sql::Query& operand : query.operands) visit(operand);
    for (const sql::SelectItem& item : query.items) visit(item.value, Place::value, false);
    for (const sql::FromItem& item : query.from) visit(item);
    for (const Expression& test : query.where) visit(test, Place::conjunct, true);
    for (const Expression& test : query.having) visit(test, Place::condition, true);
    for (const Expression& key : query.order) visit(key, Place::value, false);
  }

 private:
  /// A conjunct holds in every row of the result.
  enum class Place { value, condition, conjunct };

  void visit(const sql::FromItem& item) {
    for (const sql::Query& query : item.query) visit(query);
    for (const sql::FromItem& operand : item.operands) visit(operand);
    for (const Expression& test : item.expressions) visit(test, Place::conjunct, true);
    for (const Expression& test : item.equalities) {
      if (is_column(test.parts[0]) && is_column(test.parts[1])) {
        shape_.add_join(test.parts[0].use, test.parts[1].use, true, test.converts);
      } else {
        shape_.is_simple = false;
      }
    }
  }

  void visit(const Expression& node, Place place, bool picks_rows) {
    const std::vector<Expression>& parts = node.parts;
    if (is_column(node) && picks_rows && shape_.is_simple) shape_.tested.push_back(node.use.column);
    if (place != Place::value || node.is_parenthesized) {
      if (node.is("is null") && is_column(parts[0])) return;
      if ((node.is("=") || node.is("<>")) && take_equality(node, place == Place::conjunct)) return;
    }
    if (meets_constant(node)) shape_.tested.push_back(last_operand(parts[0]).use.column);
    for (const sql::Query& query : node.query) visit(query);
    for (const Expression& test : node.filter) visit(test, Place::condition, picks_rows);
    for (std::size_t at = 0; at < parts.size(); ++at) {
      const bool is_condition = node.is("and") || node.is("or") || node.is("not") ||
                                (node.is("case") && at % 2 == 0 && at + 1 < parts.size());
      const bool is_conjunct = node.is("and") && place == Place::conjunct;
      visit(parts[at],
            is_conjunct    ? place
            : is_condition ? Place::condition
                           : Place::value,
            picks_rows);
    }
  }

  static const Expression& last_operand(const Expression& node) {
    const bool goes_on =
        node.kind == Node::operation && !node.is_parenthesized && !node.text.starts_with("case");
    return goes_on ? last_operand(node.parts.back()) : node;
  }

  static bool meets_constant(const Expression& node) {
    static const io::Strings tests{"<",     ">",    "<=",      ">=", "like",
                                   "ilike", "glob", "between", "in", "case of"};
    return node.kind == Node::operation && io::contains(tests, node.text) &&
           is_column(last_operand(node.parts[0])) &&
           (is_constant(node.parts[1]) ||
            (node.parts[1].kind == Node::cast && is_constant(node.parts[1].parts[0])));
  }

  bool take_equality(const Expression& node, bool is_conjunct) {
    const bool is_turned = !is_column(node.parts[0]);
    const Expression& column = node.parts[is_turned ? 1 : 0];
    const Expression& other = node.parts[is_turned ? 0 : 1];
    if (!is_column(column)) return false;
    if (is_column(other)) {
      shape_.add_join(column.use, other.use, false, node.converts);
      if (is_conjunct && node.is("=") && shape_.is_simple) {
        shape_.add_join(column.use, other.use, true, node.converts);
      }
      return true;
    }
    if (other.kind != Node::number && other.kind != Node::string) return false;
    const auto value = canonical(database_[column.use.column].type, other.text);
    if (!value) return false;
    shape_.comparisons.push_back({column.use.column, *value, node.is("=")});
    if (node.converts) shape_.converted.push_back(column.use.column);
    return true;
  }

  const Database& database_;
  SqlShape& shape_;
};

// A branch of a union gets the types of the whole, where they make other terms than its own.
void fit_to_union(sql::Relation& branch, const std::vector<ResultColumn>& whole) {
  for (std::size_t at = 0; at < whole.size(); ++at) {
    sql::Output& own = branch.columns[at];
    const sql::Type type = whole[at].value.type;
    own.name = whole[at].name;
    own.other_name = whole[at].other_name;
    if (type == own.value.type || type == sql::Type::dynamic) continue;
    if (type == sql::Type::numeric && is_among(own.value.type, "il")) {
      own.value.type = type;
      continue;
    }
    branch.convert(at, converted(own.value, type));
    if (own.value.stored == nullptr) own.origin = {};
  }
}

SqlShape shape_of(sql::Query& query, const Database& database, const Sqlite& sqlite,
                  const std::vector<ResultColumn>& whole) {
  sql::Translator translator(database, sqlite);
  sql::Relation relation = translator.translate(query);
  SqlShape shape{std::move(translator.findings)};
  for (const sql::Output& column : relation.columns) shape.own_types.push_back(column.value.type);
  fit_to_union(relation, whole);
  ConditionFinder(database, shape).visit(query);
  for (const sql::Output& column : relation.columns) {
    ResultColumn result{column.name, column.other_name, column.origin, {}, column.value};
    if (column.origin.column.exists()) {
      result.sources = {column.origin.column};
    } else if (shape.is_simple && column.expression != nullptr) {
      add_columns(*column.expression, result.sources);
    } else {
      result.sources = shape.read;
    }
    shape.results.push_back(std::move(result));
  }
  shape.translation = relation.text();
  if (shape.is_simple && shape.tables.size() == 1 && shape.joins.empty() && query.order.empty()) {
    shape.filter = relation.tail;
    shape.read_by_filter = {{shape.tables[0], 0}};
    for (const Expression& test : query.where) add_columns(test, shape.read_by_filter);
  }
  return shape;
}

bool find_branches(sql::Query& query, std::vector<sql::Query*>& branches) {
  if (query.operands.empty()) {
    branches.push_back(&query);
    return true;
  }
  return query.set_operator.starts_with("UNION") && query.with.empty() && query.order.empty() &&
         !query.is_cut() && find_branches(query.operands[0], branches) &&
         find_branches(query.operands[1], branches);
}

// A value may lose digits or spaces in a type that it passes through on its way to the union's.
bool passes_through_types(const std::vector<SqlShape>& shapes) {
  for (std::size_t at = 0; at < shapes[0].results.size(); ++at) {
    const sql::Type last = shapes[0].results[at].value.type;
    std::set<sql::Type> others;
    for (const SqlShape& shape : shapes) others.insert(shape.own_types[at]);
    others.erase(last);
    if (others.size() > 1 && last != sql::Type::dynamic &&
        (others.contains(sql::Type::real) || others.contains(sql::Type::padded))) {
      return true;
    }
  }
  return false;
}

}  // namespace

void SqlShape::add_join(ColumnUse left, ColumnUse right, bool is_binding, bool converts) {
  joins.push_back({left, right, is_binding && !converts});
  if (converts) converted.insert(converted.end(), {left.column, right.column});
}

std::vector<ResultColumn> SqlShape::absorb(SqlShape other) {
  const auto shift = [offset = size_of(tables)](ColumnUse& use) {
    if (use.instance != no_index) use.instance += offset;
  };
  for (Join& join : other.joins) {
    shift(join.left);
    shift(join.right);
  }
  for (ResultColumn& result : other.results) shift(result.origin);
  const auto append = [](auto& to, const auto& from) {
    to.insert(to.end(), from.begin(), from.end());
  };
  is_simple = is_simple && other.is_simple;
  has_left_join = has_left_join || other.has_left_join;
  filter.clear();
  append(tables, other.tables);
  append(joins, other.joins);
  append(comparisons, other.comparisons);
  append(tested, other.tested);
  append(converted, other.converted);
  append(read, other.read);
  append(casts, other.casts);
  return other.results;
}

std::vector<SqlShape> shapes_of(const std::string& text, const Database& database,
                                const Sqlite& sqlite, const std::string& place) {
  try {
    sql::Query query = sql::parse_query(text);
    std::vector<SqlShape> shapes;
    shapes.push_back(shape_of(query, database, sqlite, {}));
    std::vector<sql::Query*> branches;
    if (query.operands.empty() || !find_branches(query, branches)) return shapes;
    const std::vector<ResultColumn> whole = shapes[0].results;
    for (sql::Query* branch : branches)
      shapes.push_back(shape_of(*branch, database, sqlite, whole));
    if (passes_through_types(shapes)) shapes.resize(1);
    return shapes;
  } catch (const io::Error& error) {
    throw io::Error(place + ": its logical table cannot be run: " + error.what(), error.status());
  }
}

std::vector<TableName> tables_named_in(const std::string& text) {
  std::vector<TableName> names;
  try {
    sql::parse_query(text, &names);
  } catch (const io::Error&) {
    // Ignored: the translation refuses it later, and says where it stands.
  }
  return names;
}

}  // namespace triplemill::gen::vig

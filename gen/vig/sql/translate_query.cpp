#include "gen/vig/sql/parser.hpp"
#include "gen/vig/sql/translator.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

std::string implicit_name(const Expression& value) {
  if (value.kind == Expression::Kind::column) return value.names.back();
  if (value.kind == Expression::Kind::call) return value.text;
  return value.kind == Expression::Kind::cast ? implicit_name(value.parts[0]) : "";
}

bool names_table(const FromItem& item, const std::string& name) {
  return io::equal_ignoring_case(item.table.name, name) ||
         std::ranges::any_of(item.operands,
                             [&](const FromItem& side) { return names_table(side, name); });
}

void check_widths(const Relation& a, const Relation& b, std::string_view operation) {
  if (a.columns.size() == b.columns.size()) return;
  io::refuse("the sides of its {} have {} and {} columns; give them equally many", operation,
             a.columns.size(), b.columns.size());
}

std::string as_operand(const Relation& relation, bool is_left) {
  const bool needs_select = relation.is_closed || (!is_left && !relation.compound.empty());
  return needs_select ? "SELECT * FROM (" + relation.text() + ')' : relation.text();
}

// A constant in quotes that nothing has given a type is text.
void settle_types(Relation& relation) {
  for (Output& column : relation.columns) {
    if (column.value.type == Type::unknown) column.value.type = Type::text;
  }
}

}  // namespace

std::string Relation::text() const {
  if (!compound.empty()) return with + compound;
  io::Strings items;
  for (const Output& column : columns) {
    items.push_back(fmt::format("{} AS c{}", column.value.sql, items.size()));
  }
  return fmt::format("{}SELECT {}{} {}", with, is_distinct ? "DISTINCT " : "", io::join(items),
                     tail);
}

void Relation::convert(std::size_t column, Typed value) {
  if (value.sql != columns[column].value.sql) compound.clear();
  columns[column].value = std::move(value);
}

Relation Translator::translate(Query& whole) { return query(whole, nullptr, true); }

Relation Translator::query(Query& query, const Scope* outer, bool is_outermost) {
  if (!is_outermost || !query.with.empty() || !query.operands.empty() || query.is_cut()) {
    findings.is_simple = false;
  }
  const std::size_t known_tables = common_tables_.size();
  io::Strings definitions;
  for (FromItem& item : query.with) {
    definitions.push_back(common_table(item, query.is_recursive, outer));
  }
  Relation relation;
  if (query.operands.empty()) {
    relation = select(query, outer, is_outermost);
  } else {
    if (query.is_value_list) {
      relation = value_list(query, outer);
    } else {
      Relation left = this->query(query.operands[0], outer);
      relation =
          set_operation(query.set_operator, std::move(left), this->query(query.operands[1], outer));
    }
    if (!query.order.empty() || query.is_cut()) {
      const Scope results{.outer = outer, .results = &relation.columns};
      relation.tail += order_by(query.order, results, false, !is_outermost || query.is_cut());
      relation.compound.clear();
    }
  }
  relation.tail += limits(query);
  if (!definitions.empty()) relation.with = "WITH RECURSIVE " + io::join(definitions) + ' ';
  relation.is_closed = !definitions.empty() || !query.order.empty() || query.is_cut();
  common_tables_.resize(known_tables);
  return relation;
}

std::string Translator::common_table(FromItem& item, bool is_recursive, const Scope* outer) {
  Query& body = item.query[0];
  const bool refers_to_itself =
      is_recursive && body.set_operator.starts_with("UNION") &&
      std::ranges::any_of(body.operands[1].from,
                          [&](const FromItem& source) { return names_table(source, item.alias); });
  Relation first = query(refers_to_itself ? body.operands[0] : body, outer);
  settle_types(first);
  for (std::size_t at = 0; refers_to_itself && at < first.columns.size(); ++at) {
    first.convert(at, collated(normal(first.columns[at].value), false));
    first.columns[at].value.stored = nullptr;
    first.columns[at].origin = {};
  }
  const std::string name = "\"with " + new_alias() + '"';
  common_tables_.push_back({item.alias, name, exported(first.columns)});
  rename(common_tables_.back().columns, item.column_aliases);
  if (!refers_to_itself) return name + " AS (" + first.text() + ')';
  if (!body.with.empty() || !body.order.empty() || body.is_cut()) {
    refuse_construct("WITH, ORDER BY or LIMIT in a recursive query");
  }
  Relation step = query(body.operands[1], outer);
  check_widths(first, step, "UNION");
  for (std::size_t at = 0; at < first.columns.size(); ++at) {
    const Typed& start = first.columns[at].value;
    const Type common = common_type(std::array{start, step.columns[at].value});
    if (common != start.type && !is_among(common, "il")) {
      io::refuse("column {} of {} starts as {} and then changes its type; cast its first value",
                 at + 1, item.alias, name_of(start.type));
    }
    step.convert(at, converted(step.columns[at].value, start.type));
  }
  return fmt::format("{} AS ({} {} {})", name, as_operand(first, true), body.set_operator,
                     step.text());
}

Relation Translator::set_operation(const std::string& operation, Relation left, Relation right) {
  check_widths(left, right, operation);
  Relation both;
  for (std::size_t at = 0; at < left.columns.size(); ++at) {
    std::vector<Typed> sides{left.columns[at].value, right.columns[at].value};
    const bool keeps_origin = sides[0].type == sides[1].type;
    const Type type = lenient_type(sides);
    for (Typed& side : sides) {
      side = converted(side, type);
      side.stored = nullptr;
      if (operation != "UNION ALL") side.constant.reset();
      if (operation != "UNION ALL") side = collated(side, false);
      // Otherwise SQLite may bring the values of one side to the column affinity of the other.
      if (type == Type::dynamic) side.sql = "+" + side.sql;
    }
    both.columns.push_back(left.columns[at]);
    both.columns.back().value = {"", type, nullptr, {}, sides[0].collation};
    if (!keeps_origin) both.columns.back().origin = {};
    left.convert(at, sides[0]);
    right.convert(at, sides[1]);
  }
  const std::string alias = new_alias();
  both.columns = qualified(exported(std::move(both.columns)), alias);
  both.compound =
      fmt::format("{} {} {}", as_operand(left, true), operation, as_operand(right, false));
  both.tail = fmt::format("FROM ({}) AS {}", both.compound, alias);
  return both;
}

// All rows decide a column's type together, where a UNION goes pair by pair.
Relation Translator::value_list(Query& list, const Scope* outer) {
  std::vector<Relation> rows;
  Query* rest = &list;
  for (; !rest->operands.empty(); rest = rest->operands.data()) {
    rows.push_back(query(rest->operands[1], outer));
  }
  rows.push_back(query(*rest, outer));
  std::ranges::reverse(rows);
  for (const Relation& row : rows) check_widths(rows[0], row, "VALUES");
  for (std::size_t at = 0; at < rows[0].columns.size(); ++at) {
    std::vector<Typed> values;
    values.reserve(rows.size());
    for (const Relation& row : rows) values.push_back(row.columns[at].value);
    const Type type = lenient_type(values);
    for (Relation& row : rows) row.convert(at, converted(row.columns[at].value, type));
  }
  Relation all = std::move(rows[0]);
  for (Relation& row : std::span(rows).subspan(1)) {
    all = set_operation("UNION ALL", std::move(all), std::move(row));
  }
  return all;
}

// PostgreSQL refuses such a column. SQLite and MySQL take its value from any row of the group.
void Translator::note_ungrouped(Query& select, const Scope& scope, const std::string& group_keys) {
  bool has_groups = !select.group_by.empty();
  std::vector<const Output*> shown;
  const auto collect = [&](const auto& self, Expression& node) -> void {
    has_groups = has_groups || node.is_aggregate;
    if (node.is_aggregate) return;
    if (node.kind == Expression::Kind::column) shown.push_back(&column(node, scope));
    for (Expression& part : node.parts) self(self, part);
  };
  for (SelectItem& item : select.items) collect(collect, item.value);
  if (!has_groups) return;
  for (const Output& result : *scope.results) {
    if (result.expression == nullptr) shown.push_back(&result);
  }
  const auto is_in_keys = [&](const Output& some) {
    // Otherwise c1 would be found in c10.
    return std::ranges::any_of(std::string_view(", )"), [&](char following) {
      return (group_keys + ' ').find(some.value.sql + following) != std::string::npos;
    });
  };
  const auto has_column = [&](const auto& holds) {
    return std::ranges::any_of(scope.sources, [&](const Source& source) {
      return std::ranges::any_of(source.columns, holds);
    });
  };
  const auto follows_from_key = [&](ColumnUse use) {
    return std::ranges::any_of(database_.tables[use.column.table].keys, [&](const Key& key) {
      return std::ranges::all_of(key.columns, [&](Index at) {
        return has_column([&](const Output& other) {
          return other.origin.instance == use.instance &&
                 other.origin.column == ColumnRef{use.column.table, at} && is_in_keys(other);
        });
      });
    });
  };
  for (const Output* some : shown) {
    const bool is_own =
        has_column([&](const Output& other) { return other.value.sql == some->value.sql; });
    if (is_own && !is_in_keys(*some) &&
        !(some->origin.column.exists() && follows_from_key(some->origin))) {
      findings.ungrouped = some->name;
    }
  }
}

Relation Translator::select(Query& select, const Scope* outer, bool is_outermost) {
  Scope scope{.outer = outer, .windows = &select.windows};
  io::Strings sources;
  for (FromItem& item : select.from) {
    const std::string source = from_item(item, scope);
    // In SQLite a comma binds as tightly as JOIN.
    const bool is_grouped = !sources.empty() && item.kind == FromItem::Kind::join;
    sources.push_back(is_grouped ? '(' + source + ')' : source);
  }
  Relation relation{select_list(select, scope), sources.empty() ? "" : "FROM " + io::join(sources)};
  scope.results = &relation.columns;
  if (sources.empty() || !select.group_by.empty() || !select.having.empty() ||
      !select.distinct_on.empty()) {
    findings.is_simple = false;
  }
  const auto keys = [&](std::vector<Expression>& list, bool prefers_results) {
    io::Strings texts;
    for (Expression& item : list) {
      const Typed value = collated(key(item, scope, prefers_results), false);
      texts.push_back(value.constant ? "NULL" : value.sql);
    }
    return io::join(texts);
  };
  for (Expression& test : select.where)
    relation.tail += " WHERE " + condition(expression(test, scope));
  const std::string group_keys = keys(select.group_by, false);
  if (!select.group_by.empty()) relation.tail += " GROUP BY " + group_keys;
  note_ungrouped(select, scope, group_keys);
  for (Expression& test : select.having) {
    relation.tail += " HAVING " + condition(expression(test, scope));
  }
  // A graph is a set, so at the top neither the order of the rows nor their repeats matter.
  const bool is_set = is_outermost && !select.is_cut() && select.distinct_on.empty();
  const std::string order = order_by(select.order, scope, false, !is_set);
  relation.is_distinct = select.is_distinct;
  for (std::size_t at = 0; select.is_distinct && !is_set && at < relation.columns.size(); ++at) {
    relation.convert(at, collated(relation.columns[at].value, false));
  }
  if (select.distinct_on.empty()) {
    relation.tail += order;
    return relation;
  }
  const std::string alias = new_alias();
  Relation firsts{qualified(exported(relation.columns), alias)};
  const std::size_t rank = relation.columns.size();
  const std::string partition = keys(select.distinct_on, true);
  relation.columns.push_back(
      {"", {fmt::format("row_number() OVER (PARTITION BY {}{})", partition, order)}});
  relation.columns.push_back({"", {fmt::format("row_number() OVER ({})", order)}});
  firsts.tail = fmt::format("FROM ({0}) AS {1} WHERE {1}.c{2} = 1{3}", relation.text(), alias, rank,
                            order.empty() ? "" : fmt::format(" ORDER BY {}.c{}", alias, rank + 1));
  return firsts;
}

std::vector<Output> Translator::select_list(Query& select, const Scope& scope) {
  std::vector<Output> results;
  for (auto& [value, alias, text] : select.items) {
    if (value.kind == Expression::Kind::star) {
      const auto source =
          std::ranges::find_if(scope.sources, [&, &names = value.names](auto& some) {
            return names.empty() || io::equal_ignoring_case(some.alias, names.back());
          });
      if (source == scope.sources.end()) io::refuse("'{}' names no table of its FROM", text);
      for (const Output& column : value.names.empty() ? scope.columns : source->columns) {
        results.push_back(column);
        if (column.origin.column.exists()) findings.read.push_back(column.origin.column);
      }
      continue;
    }
    Output& result = results.emplace_back(
        value.kind == Expression::Kind::column
            ? column(value, scope)
            : Output{
                  text, expression(value, scope), {}, alias.empty() ? implicit_name(value) : ""});
    result.expression = &value;
    if (!alias.empty()) result.name = alias;
  }
  return results;
}

// A key of GROUP BY or ORDER BY may name a result, or give its place.
Typed Translator::key(Expression& key, const Scope& scope, bool prefers_results) {
  const std::vector<Output>& results = *scope.results;
  if (key.kind == Expression::Kind::number) {
    const std::int64_t place = io::parse_integer(key.text).value_or(0);
    if (place < 1 || place > std::ssize(results)) {
      io::refuse("it groups or sorts by column {}, which it does not have", key.text);
    }
    return results[place - 1].value;
  }
  if (prefers_results && key.kind == Expression::Kind::column && key.names.size() == 1) {
    const Index place = index_named(results, key.names[0]);
    if (place != no_index) return results[place].value;
  }
  return expression(key, scope);
}

std::string Translator::order_by(std::vector<Expression>& keys, const Scope& scope, bool is_window,
                                 bool matters) {
  io::Strings texts;
  for (Expression& sort_key : keys) {
    Expression& part = sort_key.parts[0];
    const Typed value = is_window ? expression(part, scope) : key(part, scope, true);
    texts.push_back(fmt::format(
        "{}{} NULLS {}", value.constant ? "NULL" : collated(value, matters).sql,
        sort_key.is_descending ? " DESC" : "", sort_key.has_nulls_first ? "FIRST" : "LAST"));
  }
  return texts.empty() ? "" : " ORDER BY " + io::join(texts);
}

std::string Translator::limits(Query& query) {
  const auto count = [&](std::vector<Expression>& given, int otherwise) {
    if (given.empty()) return std::to_string(otherwise);
    return fmt::format("coalesce({}, {})", converted(expression(given[0], {}), Type::bigint).sql,
                       otherwise);
  };
  if (!query.is_cut()) return "";
  const std::string limit = count(query.limit, -1);
  return fmt::format(" LIMIT {} OFFSET {}", limit, count(query.offset, 0));
}

std::string Translator::window(Window& window, const Scope& scope) {
  Window whole = window;
  for (std::size_t steps = 0; !whole.base.empty(); ++steps) {
    const Index place =
        scope.windows == nullptr ? no_index : index_named(*scope.windows, whole.base);
    if (place == no_index || steps > scope.windows->size()) {
      io::refuse("it has no window {}; define it with WINDOW", whole.base);
    }
    const Window& base = (*scope.windows)[place];
    if (whole.partition.empty()) whole.partition = base.partition;
    if (whole.order.empty()) whole.order = base.order;
    if (whole.frame.empty()) whole.frame = base.frame;
    whole.base = base.base;
  }
  // A window's own expressions cannot use windows.
  Scope inner = scope;
  inner.windows = nullptr;
  if (whole.frame.starts_with(" RANGE") &&
      whole.frame.find_first_of("0123456789") != std::string::npos &&
      (whole.order.empty() || !is_among(expression(whole.order[0].parts[0], inner).type, "il"))) {
    refuse_construct("RANGE with a distance on other values than integers", "use ROWS");
  }
  std::vector<Typed> keys = expressions(whole.partition, inner);
  for (Typed& value : keys) value = collated(value, false);
  return fmt::format(" OVER ({}{}{}{})", keys.empty() ? "" : "PARTITION BY ", sql_list(keys),
                     order_by(whole.order, inner, true), whole.frame);
}

}  // namespace triplemill::gen::vig::sql

#include "gen/vig/sql/parser.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

constexpr int most_levels = 250;

// These cannot be an alias without AS, nor a name without quotes.
constexpr std::string_view reserved_words =
    "all and as between by case collate cross distinct else end except fetch for from full group "
    "having ilike in inner intersect into is isnull join lateral left like limit natural not "
    "notnull null offset on or order outer returning right select similar tablesample then union "
    "using when where window with";

}  // namespace

void refuse_construct(std::string_view construct, std::string_view remedy) {
  io::refuse("{} is not supported; {}", construct,
             remedy.empty() ? "do without it, or store its result in a table of the seed database"
                            : remedy);
}

void Parser::Nesting::deepen() const {
  if (++parser_.depth_ > most_levels) {
    io::refuse("it has more than {} levels of operators and subqueries; split it", most_levels);
  }
}

const SqlToken& Parser::peek(std::size_t ahead) const {
  static const SqlToken end;
  return at_ + ahead < tokens_.size() ? tokens_[at_ + ahead] : end;
}

const SqlToken& Parser::next() {
  if (at_ == tokens_.size()) refuse_token();
  return tokens_[at_++];
}

bool Parser::accept(std::string_view choices) {
  if (!peek().is(choices)) return false;
  ++at_;
  return true;
}

void Parser::expect(std::string_view word) {
  if (!accept(word)) refuse_token();
}

void Parser::refuse_token() const {
  if (at_ >= tokens_.size()) io::refuse("the query ends too early; complete it");
  io::refuse(
      "'{}' is a syntax error, or SQL that is not supported; write one SELECT as PostgreSQL "
      "reads it",
      io::excerpt(text_.substr(peek().begin), 40));
}

bool Parser::is_at_free_name() const { return peek().is_name() && !peek().is(reserved_words); }

bool Parser::is_at_query() const { return peek().is("select with values"); }

std::string Parser::name() {
  if (!peek().is_name()) refuse_token();
  return next().text;
}

io::Strings Parser::name_list() {
  io::Strings names;
  expect("(");
  do {
    names.push_back(name());
  } while (accept(","));
  expect(")");
  return names;
}

std::string Parser::alias() {
  if (!accept("as")) return is_at_free_name() ? name() : "";
  return peek().kind == SqlToken::Kind::string ? next().text : name();
}

Query Parser::whole_query() {
  Query whole = query();
  while (accept(";")) {
  }
  if (at_ < tokens_.size()) refuse_token();
  return whole;
}

Query Parser::query() {
  const Nesting nesting(*this);
  std::vector<FromItem> with;
  bool is_recursive = false;
  if (accept("with")) {
    is_recursive = accept("recursive");
    do {
      FromItem& item = with.emplace_back(FromItem{.kind = FromItem::Kind::subquery});
      item.alias = name();
      if (peek().is("(")) item.column_aliases = name_list();
      expect("as");
      accept("not");
      accept("materialized");
      expect("(");
      item.query.push_back(query());
      expect(")");
    } while (accept(","));
  }
  Query made = set_operation(false);
  if (!with.empty()) {
    if (!made.with.empty()) refuse_construct("WITH before a query in parentheses that has its own");
    made.with = std::move(with);
    made.is_recursive = is_recursive;
  }
  if (peek().is("order limit offset fetch") && made.is_cut()) refuse_token();
  if (peek().is("order")) made.order = sort_keys();
  limits(made);
  return made;
}

void Parser::limits(Query& query) {
  for (int clause = 0; clause < 2; ++clause) {
    if (query.limit.empty() && accept("limit")) {
      if (!accept("all")) query.limit.push_back(expression());
      if (!query.limit.empty() && query.offset.empty() && accept(",")) {
        query.offset = std::exchange(query.limit, {expression()});
      }
    } else if (query.offset.empty() && accept("offset")) {
      query.offset.push_back(expression());
      accept("row rows");
    } else if (query.limit.empty() && accept("fetch")) {
      expect("first next");
      query.limit.push_back(peek().is("row rows") ? Expression{Expression::Kind::number, "1"}
                                                  : primary());
      expect("row rows");
      expect("only");
    }
  }
}

// INTERSECT binds more tightly than UNION and EXCEPT.
Query Parser::set_operation(bool is_intersection) {
  const auto operand = [&] { return is_intersection ? simple_query() : set_operation(true); };
  const Nesting nesting(*this);
  Query left = operand();
  while (peek().is(is_intersection ? "intersect" : "union except")) {
    nesting.deepen();
    Query both{io::upper_case(next().text)};
    if (accept("all")) {
      if (both.set_operator != "UNION") refuse_construct(both.set_operator + " ALL");
      both.set_operator += " ALL";
    } else {
      accept("distinct");
    }
    both.operands.push_back(std::move(left));
    both.operands.push_back(operand());
    left = std::move(both);
  }
  return left;
}

Query Parser::simple_query() {
  if (accept("(")) {
    Query inner = query();
    expect(")");
    return inner;
  }
  if (accept("values")) return values();
  expect("select");
  Query select;
  select_list(select);
  if (accept("from")) {
    const Nesting nesting(*this);
    do {
      nesting.deepen();
      select.from.push_back(joined_table());
    } while (accept(","));
  }
  if (accept("where")) select.where.push_back(expression());
  if (accept("group")) {
    expect("by");
    select.group_by = expression_list();
  }
  if (accept("having")) select.having.push_back(expression());
  for (bool has_more = accept("window"); has_more; has_more = accept(",")) {
    std::string defined = name();
    expect("as");
    select.windows.emplace_back(window()).name = std::move(defined);
  }
  return select;
}

// The rows become the branches of a union.
Query Parser::values() {
  const Nesting nesting(*this);
  Query all;
  do {
    nesting.deepen();
    Query row;
    expect("(");
    for (Expression& value : expression_list()) {
      row.items.push_back({std::move(value), fmt::format("column{}", row.items.size() + 1)});
    }
    expect(")");
    if (all.items.empty() && all.operands.empty()) {
      all = std::move(row);
      continue;
    }
    Query both{.set_operator = "UNION ALL", .is_value_list = true};
    both.operands.push_back(std::move(all));
    both.operands.push_back(std::move(row));
    all = std::move(both);
  } while (accept(","));
  return all;
}

void Parser::select_list(Query& select) {
  if (!accept("all") && accept("distinct")) {
    select.is_distinct = !accept("on");
    if (!select.is_distinct) {
      expect("(");
      select.distinct_on = expression_list();
      expect(")");
    }
  }
  do {
    const std::size_t begin = peek().begin;
    SelectItem item{accept("*") ? Expression{Expression::Kind::star} : expression()};
    item.text = text_.substr(begin, tokens_[at_ - 1].end - begin);
    if (item.value.kind != Expression::Kind::star) item.alias = alias();
    select.items.push_back(std::move(item));
  } while (accept(","));
}

FromItem Parser::joined_table() {
  const Nesting nesting(*this);
  FromItem left = from_item();
  while (peek().is("join inner cross natural left right full")) {
    nesting.deepen();
    FromItem join{.kind = FromItem::Kind::join};
    join.is_natural = accept("natural");
    if (peek().is("left right full")) {
      join.side = io::upper_case(next().text);
      accept("outer");
    } else {
      accept("inner cross");
    }
    expect("join");
    join.operands.push_back(std::move(left));
    join.operands.push_back(from_item());
    if (!join.is_natural && accept("on")) {
      join.expressions.push_back(expression());
    } else if (!join.is_natural && accept("using")) {
      join.shared_columns = name_list();
    }
    left = std::move(join);
  }
  return left;
}

FromItem Parser::from_item() {
  FromItem item;
  if (peek().is("lateral")) refuse_construct("LATERAL", "use a subquery in the select list");
  if (accept("(")) {
    // Of "((SELECT ...) ...", only what follows the inner parentheses tells what the outer hold.
    std::size_t after = 1;
    while (peek().is("(") && peek(after).depth > peek().depth) ++after;
    const bool holds_query =
        is_at_query() || (peek().is("(") && peek(1).is("select with values") &&
                          peek(after + 1).is("union intersect except order limit )"));
    if (!holds_query) {
      item = joined_table();
      expect(")");
      return item;
    }
    item.kind = FromItem::Kind::subquery;
    item.query.push_back(query());
    expect(")");
  } else {
    item.is_only = peek(1).is_name() && accept("only");
    if (!is_at_free_name()) refuse_token();
    item.table.name = name();
    while (accept(".")) item.table.schema = std::exchange(item.table.name, name());
    if (accept("(")) {
      item.kind = FromItem::Kind::function;
      item.expressions = expression_list();
      expect(")");
    } else {
      tables.push_back(item.table);
    }
  }
  item.alias = alias();
  if (!item.alias.empty() && peek().is("(")) item.column_aliases = name_list();
  return item;
}

std::vector<Expression> Parser::sort_keys() {
  expect("order");
  expect("by");
  std::vector<Expression> keys;
  do {
    Expression key{Expression::Kind::sort_key};
    key.parts.push_back(expression());
    key.has_nulls_first = key.is_descending = !accept("asc") && accept("desc");
    if (accept("nulls")) {
      key.has_nulls_first = peek().is("first");
      expect("first last");
    }
    keys.push_back(std::move(key));
  } while (accept(","));
  return keys;
}

Window Parser::window() {
  if (!accept("(")) return {name()};
  Window made;
  if (is_at_free_name() && !peek().is("partition rows range groups")) made.base = name();
  if (accept("partition")) {
    expect("by");
    made.partition = expression_list();
  }
  if (peek().is("order")) made.order = sort_keys();
  while (peek().is("rows range groups between and unbounded preceding following current row") ||
         (peek().kind == SqlToken::Kind::number && io::parse_integer(peek().text))) {
    made.frame += ' ' + io::upper_case(next().text);
  }
  expect(")");
  return made;
}

Query parse_query(std::string_view text, std::vector<TableName>* tables) {
  if (io::valid_utf8_length(text) < text.size() || io::contains(text, '\0')) {
    io::refuse("the query is not UTF-8 text; mend it");
  }
  Parser parser(text);
  Query query = parser.whole_query();
  if (tables != nullptr) tables->insert(tables->end(), parser.tables.begin(), parser.tables.end());
  return query;
}

}  // namespace triplemill::gen::vig::sql

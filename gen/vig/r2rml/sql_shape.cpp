#include "gen/vig/r2rml/sql_shape.hpp"

#include "gen/vig/seed/sql_tokens.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig {
namespace {

constexpr std::string_view beyond_simple =
    "select with union intersect except group having limit over window right full values";
constexpr std::string_view aggregates =
    "count sum avg min max total group_concat string_agg json_group_array json_group_object";
constexpr std::string_view after_table =
    "on using where join inner cross natural left right full group order limit having window union "
    "intersect except indexed not";
constexpr std::string_view before_condition = "where on having and or not when (";
constexpr std::string_view after_condition =
    "and or then ) , where join inner cross natural left right full group order limit union "
    "intersect except";

struct Reading {
  const Database& database;
  std::vector<ColumnRef> columns;
  /// It reads a view, a row number or a table of SQLite's own.
  bool is_indirect = false;
};

// SQLite asks before it compiles each step of a statement, which tells us what that reads.
int authorize(void* handle, int action, const char* table_name, const char* column_name,
              const char* /*schema*/, const char* view) noexcept {
  if (action != SQLITE_READ) {
    const bool only_reads =
        action == SQLITE_SELECT || action == SQLITE_FUNCTION || action == SQLITE_RECURSIVE;
    return only_reads ? SQLITE_OK : SQLITE_DENY;
  }
  auto& reading = *static_cast<Reading*>(handle);
  const Index table = index_named(reading.database.tables, table_name);
  reading.is_indirect = reading.is_indirect || table == no_index || view != nullptr;
  if (table == no_index) return SQLITE_OK;
  const Index column = index_named(reading.database.tables[table].columns, column_name);
  reading.is_indirect = reading.is_indirect || (column == no_index && *column_name != '\0');
  reading.columns.push_back({table, column == no_index ? 0 : column});
  return SQLITE_OK;
}

class Scanner {
 public:
  Scanner(const std::string& sql, const Database& database, SqlShape& shape)
      : tokens_(sql_tokens(sql)), database_(database), shape_(shape) {}

  /// After `scan`: where the shape's `filter` begins, if it has one.
  [[nodiscard]] std::optional<std::size_t> filter_offset() const {
    const auto orders = [](const SqlToken& word) { return word.is("order"); };
    if (!shape_.is_simple || shape_.tables.size() != 1 || !shape_.joins.empty() ||
        std::ranges::any_of(tokens_, orders)) {
      return std::nullopt;
    }
    return token(from_ - 1).end;
  }

  void scan() {
    for (Index at = 0; at < tokens_.size(); ++at) {
      if (from_ == no_index && token(at).is("from") && !token(at - 1).is("distinct")) from_ = at;
      shape_.has_left_join = shape_.has_left_join || token(at).is("left");
      const bool is_aggregate = token(at).is(aggregates) && token(at + 1).is("(");
      if (at > 0 && (token(at).is(beyond_simple) || is_aggregate)) shape_.is_simple = false;
    }
    if (!token(0).is("select") || from_ == no_index) shape_.is_simple = false;
    find_tables();
    for (const ColumnRef column : shape_.read) {
      if (!io::contains(shape_.tables, column.table)) shape_.is_simple = false;
    }
    for (Index at = 0; at < tokens_.size();) at = scan_condition(at);
    if (shape_.is_simple) find_binding_joins(from_, size_of(tokens_), 0);
    for (ResultColumn& result : shape_.results) complete(result);
  }

 private:
  struct Found {
    ColumnUse use;
    Index end = 0;
  };

  [[nodiscard]] const SqlToken& token(Index at) const {
    static const SqlToken end;
    return at < tokens_.size() ? tokens_[at] : end;
  }

  void find_tables() {
    bool is_in_from = false;
    bool is_natural = false;
    for (Index at = 0; at < tokens_.size(); ++at) {
      if (token(at).is("select where group order")) is_in_from = false;
      if (token(at).is("from") && !token(at - 1).is("distinct")) is_in_from = true;
      if (token(at).is("natural")) is_natural = true;
      if (token(at).is("using")) {
        for (Index name = at + 2; token(name).depth > token(at).depth; name += 2) {
          join_by_name(token(name).text);
        }
      }
      if (!is_in_from || !token(at).is("from join ,")) continue;
      if (token(at).is(",") && token(at).depth > 0 && shape_.is_simple) continue;
      const Index table = index_named(database_.tables, token(at + 1).text);
      if (table == no_index || !token(at + 1).is_name() || token(at + 2).is(". (")) {
        shape_.is_simple = false;
        continue;
      }
      const SqlToken& alias = token(at + (token(at + 2).is("as") ? 3 : 2));
      aliases_.push_back(alias.is_name() && !alias.is(after_table) ? alias.text
                                                                   : token(at + 1).text);
      shape_.tables.push_back(table);
      if (!std::exchange(is_natural, false)) continue;
      for (const Column& column : database_.tables[table].columns) join_by_name(column.name);
    }
  }

  [[nodiscard]] ColumnUse column_of(Index instance, std::string_view name) const {
    const Index table = shape_.tables[instance];
    return {{table, index_named(database_.tables[table].columns, name)}, instance};
  }

  // Of the table that came last with the first earlier one that has such a column.
  void join_by_name(std::string_view name) {
    for (Index earlier = 0; earlier + 1 < shape_.tables.size(); ++earlier) {
      const Join join{column_of(earlier, name), column_of(size_of(shape_.tables) - 1, name), true};
      if (!join.left.column.exists() || !join.right.column.exists()) continue;
      shape_.joins.push_back(join);
      shape_.read.insert(shape_.read.end(), {join.left.column, join.right.column});
      return;
    }
  }

  [[nodiscard]] std::optional<Found> column_at(Index at) const {
    const bool is_qualified = token(at + 1).is(".");
    const Index last = is_qualified ? at + 2 : at;
    if (!token(at).is_name() || token(last + 1).is("(") || token(at - 1).is("as from join")) {
      return std::nullopt;
    }
    for (Index instance = 0; instance < aliases_.size(); ++instance) {
      if (is_qualified && !io::equal_ignoring_case(aliases_[instance], token(at).text)) continue;
      const ColumnUse use = column_of(instance, token(last).text);
      if (use.column.exists() && io::contains(shape_.read, use.column)) return Found{use, last + 1};
    }
    return std::nullopt;
  }

  [[nodiscard]] bool stands_alone(Index begin, Index end) const {
    return token(begin - 1).is(before_condition) &&
           (end >= tokens_.size() || token(end).is(after_condition));
  }

  bool add_comparison(ColumnRef column, Index constant, Index sign) {
    if (token(constant).kind != SqlToken::Kind::constant) return false;
    const auto value = canonical(database_[column].type, token(constant).text);
    if (value) shape_.comparisons.push_back({column, *value, token(sign).is("= ==")});
    return value.has_value();
  }

  // Returns where to go on.
  Index scan_condition(Index at) {
    constexpr std::string_view signs = "= == <> !=";
    if (token(at).is("where on") && at > from_) is_in_conditions_ = true;
    if (token(at).is("order")) is_in_conditions_ = false;
    const auto left = column_at(at);
    if (!left) {
      // SQLite lets a condition name a result, which may be any expression.
      if (is_in_conditions_ && token(at).is_name() && !token(at + 1).is(".") &&
          index_named(shape_.results, token(at).text) != no_index) {
        shape_.is_simple = false;
      }
      return at + 1;
    }
    const ColumnRef column = left->use.column;
    const Index sign = left->end;
    if (token(sign).is(signs)) {
      if (const auto right = column_at(sign + 1); right && stands_alone(at, right->end)) {
        shape_.joins.push_back({left->use, right->use});
        return right->end;
      }
      if (stands_alone(at, sign + 2) && add_comparison(column, sign + 1, sign)) return sign + 2;
    }
    if (token(at - 1).is(signs) && stands_alone(at - 2, sign) &&
        add_comparison(column, at - 2, at - 1)) {
      return sign;
    }
    const Index null = sign + (token(sign + 1).is("not") ? 2 : 1);
    if (token(sign).is("is") && token(null).is("null") && stands_alone(at, null + 1)) return sign;
    const bool meets_constant = token(sign).is("< > <= >= like glob between in when") &&
                                (token(sign + 1).kind == SqlToken::Kind::constant ||
                                 token(sign + 2).kind == SqlToken::Kind::constant);
    if (meets_constant || (is_in_conditions_ && shape_.is_simple)) shape_.tested.push_back(column);
    return sign;
  }

  // Cuts the tokens at these words, and passes on each part.
  void for_each_part(Index begin, Index end, int depth, std::string_view words,
                     const std::function<void(Index, Index)>& take) const {
    for (Index at = begin; at <= end; ++at) {
      if (at < end && (token(at).depth != depth || !token(at).is(words))) continue;
      take(begin, at);
      begin = at + 1;
    }
  }

  void find_binding_joins(Index begin, Index end, int depth) {
    const auto take_conjunct = [&](Index first, Index last) {
      const auto is_inner = [&](const SqlToken& inner) { return inner.depth > depth; };
      if (first + 1 < last && token(first).is("(") &&
          std::all_of(&tokens_[first + 1], &tokens_[last - 1], is_inner)) {
        return find_binding_joins(first + 1, last - 1, depth + 1);
      }
      const auto left = column_at(first);
      const auto right =
          left && token(left->end).is("= ==") ? column_at(left->end + 1) : std::nullopt;
      if (right && right->end == last) shape_.joins.push_back({left->use, right->use, true});
    };
    for_each_part(begin, end, depth, "on where join inner cross natural left , order",
                  [&](Index first, Index last) {
                    for (Index at = first; at < last; ++at) {
                      if (token(at).depth == depth && token(at).is("or case")) return;
                    }
                    for_each_part(first, last, depth, "and", take_conjunct);
                  });
  }

  void complete(ResultColumn& result) const {
    const ColumnRef origin = result.origin.column;
    if (origin.exists()) {
      result.sources = {origin};
      if (std::ranges::count(shape_.tables, origin.table) != 1) return;
      result.origin.instance = static_cast<Index>(std::ranges::find(shape_.tables, origin.table) -
                                                  shape_.tables.begin());
      return;
    }
    result.sources = shape_.read;
    if (!shape_.is_simple) return;
    for_each_part(1, from_, 0, ",", [&](Index first, Index last) {
      if (token(last - 1).text != result.name) return;
      result.sources.clear();
      for (Index at = first; at + 1 < last; ++at) {
        if (const auto found = column_at(at)) result.sources.push_back(found->use.column);
      }
    });
  }

  std::vector<SqlToken> tokens_;
  const Database& database_;
  SqlShape& shape_;
  /// One for each of the shape's tables.
  io::Strings aliases_;
  Index from_ = no_index;
  bool is_in_conditions_ = false;
};

SqlStatement prepare_reading(const std::string& sql, const Sqlite& sqlite, const std::string& place,
                             Reading& reading) {
  const auto stop_asking = [](sqlite3* handle) {
    sqlite3_set_authorizer(handle, nullptr, nullptr);
  };
  const std::unique_ptr<sqlite3, decltype(stop_asking)> asking(sqlite.get());
  sqlite3_set_authorizer(sqlite.get(), authorize, &reading);
  return {sqlite, sql,
          place + ": its logical table is no query that SQLite can run on the seed database"};
}

}  // namespace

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
  append(read, other.read);
  return other.results;
}

io::Strings union_branches(const std::string& sql) {
  io::Strings branches;
  std::size_t start = 0;
  std::size_t end = 0;
  for (const SqlToken& token : sql_tokens(sql)) {
    if (token.depth == 0 && token.is("with intersect except order limit")) return {sql};
    if (token.depth == 0 && token.is("union")) branches.push_back(sql.substr(start, end - start));
    if (token.depth == 0 && (token.is("union") || (token.is("all") && start == end)))
      start = token.end;
    end = token.end;
  }
  branches.push_back(sql.substr(start));
  return branches;
}

SqlShape shape_of(const std::string& sql, const Database& database, const Sqlite& sqlite,
                  const std::string& place) {
  Reading reading{database};
  const SqlStatement statement = prepare_reading(sql, sqlite, place, reading);
  if (statement.width() == 0) io::refuse("{}: its logical table must be a SELECT", place);
  SqlShape shape{.is_simple = !reading.is_indirect, .read = std::move(reading.columns)};
  for (int at = 0; at < statement.width(); ++at) {
    ResultColumn result{sqlite3_column_name(statement.get(), at)};
    const char* table_name = sqlite3_column_table_name(statement.get(), at);
    const Index table = table_name == nullptr ? no_index : index_named(database.tables, table_name);
    if (table != no_index) {
      const char* name = sqlite3_column_origin_name(statement.get(), at);
      result.origin.column = {table, index_named(database.tables[table].columns, name)};
    }
    shape.results.push_back(result);
  }
  Scanner scanner(sql, database, shape);
  scanner.scan();
  if (const auto offset = scanner.filter_offset()) shape.filter = sql.substr(*offset);
  // A table may be there only to repeat rows.
  for (const Index table : shape.tables) shape.read.push_back({table, 0});
  // SQLite does not tell of one that a view joins by USING or NATURAL and reads no further.
  for (Index table = 0; reading.is_indirect && table < database.tables.size(); ++table) {
    shape.read.push_back({table, 0});
  }
  return shape;
}

}  // namespace triplemill::gen::vig

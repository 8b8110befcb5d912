#include "gen/vig/r2rml/server_check.hpp"

#include <cmath>
#include <set>

#include "gen/vig/r2rml/query.hpp"
#include "gen/vig/values/functions.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

/// Sums of floats stand apart, because their last digits depend on the order of the rows.
struct CheckedRow {
  std::string exact;
  std::vector<double> sums;

  auto operator<=>(const CheckedRow&) const = default;
};

class QueryCheck {
 public:
  QueryCheck(const TriplesMap& map, const Source& source, const Sqlite& sqlite)
      : source_(source), query_(whole_query(map, source.database, sqlite)) {
    run_query(query_, sqlite, [&](Values row) { ours_.insert(row_of(row)); });
  }

  void compare(const Table& result) const {
    if (result.columns.size() != query_.fields.size()) refuse("it has other columns there");
    std::vector<Value> row(result.columns.size());
    for (Index at = 0; at < row.size(); ++at) {
      const ColumnType& ours = query_.fields[at].type;
      const ColumnType& theirs = result.columns[at].type;
      row[at].type = &ours;
      if (source_.database.is_mysql || query_.fields[at].is_dynamic ||
          std::min(ours.kind, Kind::text) == std::min(theirs.kind, Kind::text)) {
        continue;
      }
      refuse(fmt::format("the column {} is {} there and {} here", result.columns[at].name,
                         spelling(theirs, Dialect::postgresql),
                         spelling(ours, Dialect::postgresql)));
    }
    std::set<CheckedRow> theirs;
    for (Index number = 0; number < result.rows(); ++number) {
      for (Index at = 0; at < row.size(); ++at) row[at].text = result.columns[at].at(number);
      theirs.insert(row_of(row));
    }
    const auto [own, other] = std::ranges::mismatch(ours_, theirs, are_near);
    if (own == ours_.end() && other == theirs.end()) return;
    const auto spelt = [](const auto& rows, auto at) {
      if (at == rows.end()) return std::string("no further row");
      std::string text = at->exact;
      for (const double sum : at->sums) text += floating_text(sum) + ' ';
      return '(' + io::excerpt(io::trim(text), 200) + ')';
    };
    refuse(fmt::format("it gives {} there, and {} here", spelt(theirs, other), spelt(ours_, own)));
  }

 private:
  static bool are_near(const CheckedRow& a, const CheckedRow& b) {
    return a.exact == b.exact && std::ranges::equal(a.sums, b.sums, [](double x, double y) {
             return std::abs(x - y) <= 1e-5 * std::abs(x);
           });
  }

  [[nodiscard]] CheckedRow row_of(Values values) const {
    CheckedRow row;
    for (Index at = 0; at < values.size(); ++at) {
      const QueryField& field = query_.fields[at];
      const Kind kind = field.type.kind;
      std::string_view text = values[at].text;
      if (is_null(text)) {
        row.exact += "NULL ";
        continue;
      }
      // MySQL fills fractions of seconds up with zeros.
      if ((kind == Kind::timestamp || kind == Kind::time) && io::contains(text, '.')) {
        text = text.substr(0, text.find_last_not_of('0') + 1);
        text.remove_suffix(text.ends_with('.') ? 1 : 0);
      }
      const std::string value = canonical(field.type, text).value_or(std::string(text));
      const double number = kind == Kind::floating ? io::parse_number(value).value_or(0) : 0;
      if (query_.shape.is_approximate && !field.is_stored && number != 0 && std::isfinite(number)) {
        row.sums.push_back(number);
      } else {
        row.exact += '\'' + io::replace_all(value, "'", "''") + "' ";
      }
    }
    return row;
  }

  [[noreturn]] void refuse(const std::string& difference) const {
    io::refuse(
        "{}: its query has another result on the seed's server than in triplemill: {}. A locale, a "
        "collation, an order that it leaves open or MySQL's own rules can cause this; rewrite the "
        "query, or store its result in a table",
        query_.place, difference);
  }

  const Source& source_;
  MappingQuery query_;
  std::set<CheckedRow> ours_;
};

// The pairs of values that a referencing object map joins. Nothing if no collation can bear on it.
std::optional<TriplesMap> join_of(const TriplesMap& child, const Reference& reference,
                                  const TriplesMap& parent, const Database& database,
                                  const Sqlite& sqlite) {
  bool has_collation = false;
  io::Strings definitions;
  const auto add_side = [&](const TriplesMap& map, const io::Strings& keys, const char* name) {
    const std::vector<ResultColumn> results = whole_query(map, database, sqlite).shape.results;
    io::Strings names;
    while (names.size() < results.size()) names.push_back(fmt::format("c{}", names.size()));
    definitions.push_back(fmt::format("{}({}) AS ({})", name, io::join(names), map.sql));
    io::Strings columns;
    for (const std::string& key : keys) {
      const Index at = find_result(map, results, key);
      const sql::Typed& value = results[at].value;
      has_collation = has_collation || value.collation != Collation::none ||
                      (database.is_mysql && is_among(value.type, "twpe"));
      columns.push_back(fmt::format("{}.c{}", name, at));
    }
    return columns;
  };
  const io::Strings left = add_side(child, reference.child_columns, "rr_child");
  const io::Strings right = add_side(parent, reference.parent_columns, "rr_parent");
  if (!has_collation) return std::nullopt;
  io::Strings tests;
  for (Index at = 0; at < left.size(); ++at) tests.push_back(left[at] + " = " + right[at]);
  return TriplesMap{
      child.place + ", in its join on " + io::join(reference.child_columns),
      fmt::format("WITH {} SELECT {}, {} FROM rr_child, rr_parent WHERE {}", io::join(definitions),
                  io::join(left), io::join(right), io::join(tests, " AND "))};
}

// A view whose name differs from a table's only in letter case may be the one that is meant.
bool is_whole_table(const TriplesMap& map, const Database& database) {
  if (!map.names_table) return false;
  const TableName name = tables_named_in(map.sql).at(0);
  return database.find_table(name) != no_index && database.find_view(name) == nullptr;
}

}  // namespace

void check_on_server(const std::vector<TriplesMap>& maps, const Source& source) {
  std::optional<Sqlite> sqlite;
  std::set<std::string> seen;
  io::Strings unchecked;
  const auto copy = [&]() -> const Sqlite& {
    if (!sqlite) sql::add_functions(sqlite.emplace(copy_to_sqlite(source.database, false)));
    return *sqlite;
  };
  const auto check_query = [&](const TriplesMap& map) {
    if (is_whole_table(map, source.database) || !seen.insert(map.sql).second) return;
    const QueryCheck check(map, source, copy());
    std::string refusal;
    const Table result = source.server->ask(map.sql, refusal);
    if (result.columns.empty()) {
      unchecked.push_back(fmt::format("{}: the seed's server cannot run its query ({})", map.place,
                                      io::excerpt(refusal)));
    } else {
      check.compare(result);
    }
  };
  std::ranges::for_each(maps, check_query);
  for (const TriplesMap& map : maps) {
    for (const Reference& reference : map.references) {
      if (reference.child_columns.empty()) continue;
      const auto join = join_of(map, reference, maps[reference.parent], source.database, copy());
      if (join) check_query(*join);
    }
  }
  if (unchecked.empty()) return;
  io::warn("{}, so our result is not checked there{}", unchecked[0],
           unchecked.size() > 1 ? fmt::format("; the same holds for {} more", unchecked.size() - 1)
                                : "");
}

}  // namespace triplemill::gen::vig

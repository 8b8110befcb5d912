#include "gen/vig/r2rml/datatypes.hpp"
#include "gen/vig/scale/copies.hpp"
#include "gen/vig/scale/domains.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;
using Columns = std::vector<ColumnRef>;

Columns columns_of(Index table, const Indexes& columns) {
  Columns refs;
  for (const Index column : columns) refs.push_back({table, column});
  return refs;
}

// First come the wishes, then what nothing can change, and then the needs, which overrule wishes.
class Decider {
 public:
  Decider(Domains& domains, const Database& seed_database, const std::vector<MappingQuery>& queries)
      : domains_(domains),
        seed_database_(seed_database),
        queries_(queries),
        is_settled_(domains.list.size()) {}

  void decide(const Overrides& overrides) {
    domains_.warnings.clear();
    domains_.is_fixed.assign(seed_database_.tables.size(), false);
    for (Domain& domain : domains_.list) judge_by_values(domain);
    for (const MappingQuery& query : queries_) judge_by_conditions(query.shape, overrides);
    for (const MappingQuery& query : queries_) judge_by_datatypes(query);
    apply(overrides);
    while (spread_fixed_tables()) {
    }
    meet_keys();
    for (const MappingQuery& query : queries_) meet_joins(query.shape);
    for (const MappingQuery& query : queries_) {
      meet_template(query, query.subject);
      for (const Statement& statement : query.statements) meet_template(query, statement.object);
    }
    for (const auto& [column, datatype] : checked_) {
      if (domain(column).variation != Variation::fresh || !would_be_spoilt(column, datatype))
        continue;
      domains_.warnings.push_back(fmt::format(
          "{} needs fresh values ({}), so its copies get a tag, which may be invalid as <{}>",
          seed_database_.name_of(column), domain(column).reason, datatype));
    }
  }

 private:
  Domain& domain(ColumnRef column) { return domains_.list[domains_.numbers.at(column)]; }
  [[nodiscard]] bool is_settled(ColumnRef column) const {
    return is_settled_[domains_.numbers.at(column)];
  }

  void set(ColumnRef column, Variation variation, std::string reason) {
    if (is_settled(column)) return;
    domain(column).variation = variation;
    domain(column).reason = std::move(reason);
  }

  void settle(ColumnRef column, Variation variation, std::string reason) {
    set(column, variation, std::move(reason));
    is_settled_[domains_.numbers.at(column)] = true;
  }

  [[nodiscard]] bool has_few(const Domain& some) const {
    std::size_t cells = 0;
    for (const ColumnRef column : some.columns)
      cells = std::max(cells, seed_database_[column].filled());
    return are_few(some.distinct, cells);
  }

  void judge_by_values(Domain& some) {
    some.markers.clear();
    const ColumnRef first = some.columns[0];
    set(first, has_few(some) ? Variation::fixed : Variation::varied,
        has_few(some) ? "few values" : "many values");
    for (const ColumnRef ref : some.columns) {
      const Column& column = seed_database_[ref];
      const Kind kind = column.type.kind;
      if (kind == Kind::boolean || kind == Kind::time || kind == Kind::other) {
        settle(ref, Variation::fixed, "its type");
      } else if (column.is_checked) {
        set(ref, Variation::fixed, "a CHECK constraint");
      } else if (kind == Kind::integer && column.type.size >= 4 &&
                 some.variation == Variation::varied && column.values.size() >= 20 &&
                 column.values.size() >= 0.9 * static_cast<double>(column.filled())) {
        set(ref, Variation::fresh, "whole numbers that seldom repeat");
      }
    }
  }

  void add_marker(ColumnRef column, std::string_view value) {
    const Index place = domain(column).values.add(value);
    if (!io::contains(domain(column).markers, place)) domain(column).markers.push_back(place);
  }

  void judge_by_conditions(const SqlShape& shape, const Overrides& overrides) {
    const std::string reason = "the mapping compares it with a constant";
    for (const auto& [column, constant, is_equality] : shape.comparisons) {
      add_marker(column, constant);
      if (is_equality) set(column, Variation::fixed, reason);
      // Such as the codes of a small table of states, which then stays as it is.
      const bool is_overridden = std::ranges::any_of(domain(column).columns, [&](ColumnRef other) {
        return overrides.variations.contains(other) || overrides.fixed_tables.contains(other.table);
      });
      if (is_equality && has_few(domain(column)) && is_whole_key(domain(column)) &&
          !is_overridden) {
        settle(column, Variation::fixed, reason);
      }
    }
    for (const ColumnRef column : shape.tested) set(column, Variation::fixed, reason);
  }

  // Whether a value that is valid could only be copied as plain text, with a tag.
  bool would_be_spoilt(ColumnRef ref, const std::string& datatype) {
    if (seed_database_[ref].type.kind != Kind::text) return false;
    return std::ranges::any_of(values_with_tags(domain(ref), seed_database_), [&](Index at) {
      return is_valid_literal(datatype, domain(ref).values.texts[at]).value_or(true);
    });
  }

  void add_datatype(ColumnRef column, const std::string& datatype) {
    domain(column).datatypes.insert(datatype);
    if (is_settled(column) || !checked_.emplace(column, datatype).second ||
        !would_be_spoilt(column, datatype))
      return;
    // Of a datatype that we do not know, a tag may be a valid part.
    const std::string reason = "its values have to stay valid as <" + datatype + '>';
    if (is_valid_literal(datatype, "").has_value()) return settle(column, Variation::fixed, reason);
    set(column, Variation::fixed, reason);
  }

  void judge_by_datatypes(const MappingQuery& query) {
    for (const auto& [column, type] : query.shape.casts) {
      // SQL reads more spellings than XML Schema does.
      domain(column).datatypes.insert(std::string(io::xsd) +
                                      (is_among(type, "il") ? "integer" : "string"));
      if (!values_with_tags(domain(column), seed_database_).empty()) {
        set(column, Variation::fixed, "the mapping casts it to another type");
      }
    }
    for (const Statement& statement : query.statements) {
      const TermMap& object = statement.object;
      for (const Index at : object.needs_check ? object.fields : Indexes()) {
        const QueryField& field = query.fields[at];
        if (object.form == TermMap::Form::column && field.origin.exists()) {
          add_datatype(field.origin, std::string(object.datatype()));
        } else if (field.type.kind == Kind::text || object.form != TermMap::Form::column) {
          for (const ColumnRef source : field.sources) keep_as_part(source, object);
        }
      }
    }
  }

  // A number may vary within a number, but not as a month within a date.
  void keep_as_part(ColumnRef source, const TermMap& literal) {
    const ColumnType& type = seed_database_[source].type;
    if (type.is_moment() ||
        (type.is_number() && is_valid_literal(literal.datatype(), "1").value_or(true)))
      return;
    domain(source).datatypes.insert(std::string(io::xsd) + "string");
    if (type.is_number() || !values_with_tags(domain(source), seed_database_).empty()) {
      set(source, Variation::fixed, "the mapping makes a typed literal of it");
    }
  }

  // Infinity has no neighbours that could be its copies.
  [[nodiscard]] bool can_become_fresh(ColumnRef column) const {
    return !is_settled(column) &&
           std::ranges::none_of(domains_.of(column).columns,
                                [&](ColumnRef ref) { return seed_database_[ref].has_odd_values; });
  }

  [[nodiscard]] bool is_whole_key(const Domain& some) const {
    return std::ranges::any_of(some.columns, [&](ColumnRef ref) {
      return std::ranges::any_of(seed_database_.tables[ref.table].keys, [&](const Key& key) {
        return key.columns == Indexes{ref.column};
      });
    });
  }

  void apply(const Overrides& overrides) {
    for (const auto& [table, is_fixed] : overrides.fixed_tables)
      domains_.is_fixed[table] = is_fixed;
    for (const auto& [column, variation] : overrides.variations) {
      settle(column, variation, "the profile says so for " + seed_database_.name_of(column));
      if (domain(column).variation != variation) refuse_override(column);
    }
    for (const auto& [column, markers] : overrides.markers) {
      for (const std::string& marker : markers) add_marker(column, marker);
    }
  }

  [[noreturn]] void refuse_override(ColumnRef column) {
    io::refuse("the profile cannot have its way with {}, whose values are {} because of this: {}",
               seed_database_.name_of(column),
               variation_names[static_cast<Index>(domain(column).variation)],
               domain(column).reason);
  }

  // What leads to a fixed table is fixed, and so is a table with a key that cannot grow.
  bool spread_fixed_tables() {
    const auto fix_by = [&](ColumnRef column) {
      if (!domains_.is_fixed[column.table]) return;
      settle(column, Variation::fixed,
             "the fixed table " + seed_database_.tables[column.table].name);
      if (domain(column).variation != Variation::fixed) refuse_override(column);
    };
    for (Index table = 0; table < seed_database_.tables.size(); ++table) {
      for (const ForeignKey& key : seed_database_.tables[table].foreign_keys) {
        if (!domains_.is_fixed[table])
          std::ranges::for_each(columns_of(key.parent, key.parent_columns), fix_by);
      }
    }
    for (const MappingQuery& query : queries_) {
      for (const Join& join : query.shape.joins) {
        for (const ColumnRef side : {join.left.column, join.right.column}) {
          if (!leads_to_growing_table(side)) fix_by(side);
        }
      }
    }
    for (Index at = 0; at < seed_database_.tables.size(); ++at) {
      const Table& table = seed_database_.tables[at];
      for (const Index parent : table.inherited) {
        if (domains_.is_fixed[at] == domains_.is_fixed[parent]) continue;
        domains_.is_fixed[at] = domains_.is_fixed[parent] = true;
        return true;
      }
      for (const Key& key : table.keys) {
        const Columns columns = columns_of(at, key.columns);
        if (domains_.is_fixed[at] || std::ranges::any_of(columns, [&](ColumnRef column) {
              return can_become_fresh(column) || domain(column).variation == Variation::fresh;
            })) {
          continue;
        }
        domains_.is_fixed[at] = true;
        domains_.warnings.push_back(
            fmt::format("{} does not grow, as its {} gets no fresh values: {}", table.name,
                        describe(table, key), domain(columns[0]).reason));
        return true;
      }
    }
    return false;
  }

  [[nodiscard]] bool leads_to_growing_table(ColumnRef ref) const {
    return std::ranges::any_of(
        seed_database_.tables[ref.table].foreign_keys, [&](const ForeignKey& key) {
          return io::contains(key.columns, ref.column) && !domains_.is_fixed[key.parent];
        });
  }

  // One fresh column among these is enough. The best has the most values and no markers.
  void need_fresh(Columns columns, const std::string& reason) {
    std::erase_if(columns, [&](ColumnRef column) { return domains_.is_fixed[column.table]; });
    if (std::ranges::any_of(columns, [&](ColumnRef column) {
          return domain(column).variation == Variation::fresh && is_settled(column);
        })) {
      return;
    }
    std::erase_if(columns, [&](ColumnRef column) { return !can_become_fresh(column); });
    if (columns.empty()) return;
    const ColumnRef best = std::ranges::max(columns, {}, [&](ColumnRef column) {
      const Domain& some = domain(column);
      return std::tuple(some.variation, some.markers.empty(), some.distinct);
    });
    settle(best, Variation::fresh, reason);
  }

  void meet_keys() {
    for (const bool is_single : {true, false}) {
      for (Index at = 0; at < seed_database_.tables.size(); ++at) {
        for (const Key& key : seed_database_.tables[at].keys) {
          if ((key.columns.size() == 1) != is_single) continue;
          need_fresh(columns_of(at, key.columns), "a key of " + seed_database_.tables[at].name);
        }
      }
    }
  }

  // A join on values that all blocks share would grow as the square of the database.
  void meet_joins(const SqlShape& shape) {
    std::map<std::pair<Index, Index>, Columns> between;
    for (const Join& join : shape.joins) {
      between[std::minmax(join.left.instance, join.right.instance)].push_back(join.left.column);
    }
    for (const auto& [tables, columns] : between) need_fresh(columns, "the mapping joins on it");
  }

  void meet_template(const MappingQuery& query, const TermMap& map) {
    if (map.kind == io::Term::Kind::literal) return;
    Columns columns;
    for (const Index field : map.fields) {
      const ColumnRef origin = query.fields[field].origin;
      if (origin.exists() && domain(origin).variation != Variation::fixed)
        columns.push_back(origin);
    }
    need_fresh(columns, "the mapping names individuals by it");
  }

  Domains& domains_;
  const Database& seed_database_;
  const std::vector<MappingQuery>& queries_;
  std::vector<bool> is_settled_;
  std::set<std::pair<ColumnRef, std::string>> checked_;
};

}  // namespace

void decide_growth(Domains& domains, const Database& seed_database,
                   const std::vector<MappingQuery>& queries, const Overrides& overrides) {
  Decider(domains, seed_database, queries).decide(overrides);
}

}  // namespace triplemill::gen::vig

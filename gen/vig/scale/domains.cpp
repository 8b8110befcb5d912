#include "gen/vig/scale/domains.hpp"

#include <set>

namespace triplemill::gen::vig {
namespace {

class Ties {
 public:
  explicit Ties(const Database& seed_database) : seed_database_(seed_database) {
    for (const ColumnRef column : seed_database.all_columns()) leaders_[column] = column;
  }

  ColumnRef leader(ColumnRef column) {
    while (leaders_[column] != column) column = leaders_[column] = leaders_[leaders_[column]];
    return column;
  }

  void tie(ColumnRef a, ColumnRef b) {
    const ColumnRef first = leader(a);
    const ColumnRef second = leader(b);
    leaders_[std::max(first, second)] = std::min(first, second);
  }

  void tie_keys() {
    for (Index table = 0; table < seed_database_.tables.size(); ++table) {
      const Table& own = seed_database_.tables[table];
      for (const Index parent : own.inherited) {
        for (Index at = 0; const Column& column : seed_database_.tables[parent].columns) {
          tie({table, index_named(own.columns, column.name)}, {parent, at++});
        }
      }
      for (const ForeignKey& key : seed_database_.tables[table].foreign_keys) {
        for (Index at = 0; at < key.columns.size(); ++at) {
          tie({table, key.columns[at]}, {key.parent, key.parent_columns[at]});
        }
      }
    }
  }

  void tie_mapping(const std::vector<MappingQuery>& queries) {
    for (const MappingQuery& query : queries) {
      for (const Join& join : query.shape.joins) tie(join.left.column, join.right.column);
      add_places(query, query.subject, "");
      for (const Statement& statement : query.statements) {
        // Where two tables state the same fact, their copies have to agree too.
        const bool is_literal = statement.object.kind == io::Term::Kind::literal;
        add_places(query, statement.object,
                   is_literal ? query.subject.shape() + statement.predicate.shape() : "");
      }
    }
    for (const auto& [place, columns] : places_) {
      std::vector<ColumnRef> tied;
      for (const ColumnRef column : columns) {
        if (stands_apart(column, columns)) continue;
        for (const ColumnRef other : tied) {
          if (can_share(seed_database_[column].type, seed_database_[other].type))
            tie(column, other);
        }
        tied.push_back(column);
      }
    }
  }

 private:
  void add_places(const MappingQuery& query, const TermMap& map, const std::string& context) {
    for (Index at = 0; at < map.fields.size(); ++at) {
      const ColumnRef origin = query.fields[map.fields[at]].origin;
      if (origin.exists()) places_[{context + map.shape(), at}].insert(origin);
    }
  }

  static bool can_share(const ColumnType& a, const ColumnType& b) {
    const auto is_open = [](const ColumnType& type) {
      return type.is_number() || type.is_moment() || type.kind == ColumnType::Kind::uuid;
    };
    return a.is_like(b) || (a.kind == ColumnType::Kind::text && is_open(b)) ||
           (b.kind == ColumnType::Kind::text && is_open(a));
  }

  // A short list of words may fill the same template as a key without becoming one.
  [[nodiscard]] bool stands_apart(ColumnRef ref, const std::set<ColumnRef>& group) const {
    const Column& column = seed_database_[ref];
    if (column.type.kind != ColumnType::Kind::text ||
        !are_few(column.values.size(), column.filled())) {
      return false;
    }
    Numbering words;
    for (Index at = 0; at < column.values.size(); ++at) {
      if (io::parse_number(column.values[at])) return false;
      words.add(column.values[at]);
    }
    for (const ColumnRef other : group) {
      for (Index at = 0; other != ref && at < seed_database_[other].values.size(); ++at) {
        if (words.find(seed_database_[other].values[at]) != no_index) return false;
      }
    }
    return true;
  }

  const Database& seed_database_;
  std::map<ColumnRef, ColumnRef> leaders_;
  /// The columns that fill each place of each template.
  std::map<std::pair<std::string, Index>, std::set<ColumnRef>> places_;
};

}  // namespace

bool are_few(std::size_t distinct, std::size_t cells) {
  constexpr std::size_t most = 100;
  return distinct <= most && distinct < cells &&
         (distinct * distinct <= 2 * cells || 20 * distinct <= cells);
}

Domains find_domains(const Database& seed_database, const std::vector<MappingQuery>& queries) {
  Ties ties(seed_database);
  ties.tie_keys();
  ties.tie_mapping(queries);
  Domains domains;
  for (const ColumnRef column : seed_database.all_columns()) {
    const ColumnRef leader = ties.leader(column);
    if (leader == column) domains.list.emplace_back();
    const Index number = leader == column ? size_of(domains.list) - 1 : domains.numbers[leader];
    domains.numbers[column] = number;
    Domain& domain = domains.list[number];
    domain.columns.push_back(column);
    const Texts& values = seed_database[column].values;
    for (Index at = 0; at < values.size(); ++at) domain.values.add(values[at]);
    domain.distinct = domain.values.texts.size();
  }
  return domains;
}

}  // namespace triplemill::gen::vig

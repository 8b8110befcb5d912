#include "gen/vig/scale/partial_block.hpp"

#include <cmath>

#include "gen/core/random.hpp"
#include "gen/vig/seed/keys.hpp"

namespace triplemill::gen::vig {
namespace {

struct Link {
  const ForeignKey* key = nullptr;
  bool can_borrow = false;
  Indexes parent_rows;
};

struct Choice {
  std::vector<Link> links;
  bool is_visited = false;
  /// Empty until the table is decided.
  std::vector<bool> is_chosen;
  /// For each row, from 0 to 1; the lowest are chosen.
  std::vector<double> ranks;
};

class Chooser {
 public:
  explicit Chooser(ScaledDatabase& database)
      : database_(database),
        seed_database_(database.seed_database),
        choices_(seed_database_.tables.size()) {}

  void choose() {
    for (Index table = 0; table < choices_.size(); ++table) visit(table);
    for (Index table = 0; table < choices_.size(); ++table) find_twins(table);
    std::vector<std::pair<Index, Index>> unchecked;
    for (Index table = 0; table < choices_.size(); ++table) {
      for (const Index row : chosen_rows(table)) unchecked.emplace_back(table, row);
    }
    while (!unchecked.empty()) {
      const auto [table, row] = unchecked.back();
      for (auto [twin, end] = twins_.equal_range({table, row}); twin != end; ++twin) {
        const auto [other, other_row] = twin->second;
        if (choices_[other].is_chosen[other_row]) continue;
        choices_[other].is_chosen[other_row] = true;
        unchecked.insert(unchecked.end() - 1, twin->second);
      }
      if (const Link* link = needed_parent(table, row)) {
        choices_[link->key->parent].is_chosen[link->parent_rows[row]] = true;
        unchecked.emplace_back(link->key->parent, link->parent_rows[row]);
      } else {
        unchecked.pop_back();
      }
    }
    for (Index table = 0; table < choices_.size(); ++table) record(table);
  }

 private:
  [[nodiscard]] Indexes chosen_rows(Index table) const {
    Indexes rows;
    for (Index row = 0; row < choices_[table].is_chosen.size(); ++row) {
      if (choices_[table].is_chosen[row]) rows.push_back(row);
    }
    return rows;
  }

  // A table has the rows of those that inherit from it. Such a row is chosen in both or in neither.
  void find_twins(Index table) {
    const Table& heir = seed_database_.tables[table];
    for (const Index parent : database_.tables[table].is_fixed ? Indexes() : heir.inherited) {
      const Table& whole = seed_database_.tables[parent];
      const auto text_of = [&](const Table& some, Index row) {
        std::string text;
        for (const Column& column : whole.columns) {
          const std::string_view value =
              some.columns[index_named(some.columns, column.name)].at(row);
          text.append(value).append({'\0', is_null(value) ? 'n' : 'v'});
        }
        return text;
      };
      std::multimap<std::string, Index> rows;
      for (Index row = 0; row < whole.rows(); ++row) rows.emplace(text_of(whole, row), row);
      for (Index row = 0; row < heir.rows(); ++row) {
        const auto twin = rows.extract(text_of(heir, row));
        if (!twin) continue;
        choices_[table].is_chosen[row] = choices_[parent].is_chosen[twin.mapped()];
        twins_.insert(
            {{{table, row}, {parent, twin.mapped()}}, {{parent, twin.mapped()}, {table, row}}});
      }
    }
  }

  [[nodiscard]] bool has_twins(Index table) const {
    return !seed_database_.tables[table].inherited.empty() ||
           std::ranges::any_of(seed_database_.tables, [&](const Table& other) {
             return io::contains(other.inherited, table);
           });
  }

  // Parents first, as far as cycles allow.
  void visit(Index table) {
    Choice& choice = choices_[table];
    if (std::exchange(choice.is_visited, true) || database_.tables[table].is_fixed) return;
    const Table& original = seed_database_.tables[table];
    for (const ForeignKey& key : original.foreign_keys) {
      if (database_.tables[key.parent].is_fixed) continue;
      choice.links.push_back({&key, !has_twins(table) && is_independent(seed_database_, table, key),
                              parent_rows(seed_database_, original, key)});
      visit(key.parent);
    }
    const Link* owner = main_link(table);
    std::vector<std::tuple<bool, double, Index>> order;
    for (Index row = 0; row < original.rows(); ++row) {
      const Index parent = owner == nullptr ? no_index : owner->parent_rows[row];
      order.emplace_back(
          needed_parent(table, row) != nullptr,
          parent == no_index ? own_rank(table, row) : choices_[owner->key->parent].ranks[parent],
          row);
    }
    std::ranges::sort(order);
    choice.is_chosen.resize(order.size());
    choice.ranks.resize(order.size());
    const double rows = original.rows();
    for (Index place = 0; place < order.size(); ++place) {
      choice.is_chosen[std::get<Index>(order[place])] =
          place < std::round(database_.fraction() * rows);
      choice.ranks[std::get<Index>(order[place])] = place / rows;
    }
  }

  // Rather one that is part of a key, and then the one with the most parents.
  [[nodiscard]] const Link* main_link(Index table) const {
    const auto weight = [&](const Link& link) {
      const bool is_in_key = std::ranges::any_of(
          seed_database_.tables[table].keys,
          [&](const Key& key) { return overlap(key.columns, link.key->columns); });
      const std::size_t parents = choices_[link.key->parent].ranks.size();
      return std::tuple(parents > 0, is_in_key, parents);
    };
    const auto best = std::ranges::max_element(choices_[table].links, {}, weight);
    return best != choices_[table].links.end() && std::get<0>(weight(*best)) ? &*best : nullptr;
  }

  // By a fresh value, so that tables that share a domain without a foreign key choose alike.
  [[nodiscard]] double own_rank(Index table, Index row) const {
    const Table& original = seed_database_.tables[table];
    const std::uint64_t random_seed = database_.options.random_seed;
    for (const Index at : original.keys.empty() ? Indexes() : original.keys[0].columns) {
      const ScaledColumn& column = database_[{table, at}];
      const Index cell = original.columns[at].cells[row];
      if (column.variation != Variation::fresh || cell == no_index) continue;
      return Random(random_seed, column.entries[cell], column.domain).fraction();
    }
    return Random(random_seed, row, ~std::uint64_t{table}).fraction();
  }

  [[nodiscard]] bool lacks_parent(const Link& link, Index row) const {
    const std::vector<bool>& is_chosen = choices_[link.key->parent].is_chosen;
    return link.parent_rows[row] != no_index && !is_chosen.empty() &&
           !is_chosen[link.parent_rows[row]];
  }

  // A parent that cannot be borrowed, or without which a key would have no value of this block.
  [[nodiscard]] const Link* needed_parent(Index table, Index row) const {
    std::map<Index, const Link*> borrowed;
    for (const Link& link : choices_[table].links) {
      if (!lacks_parent(link, row)) continue;
      if (!link.can_borrow) return &link;
      for (const Index column : link.key->columns) borrowed[column] = &link;
    }
    for (const Key& key : seed_database_.tables[table].keys) {
      const Link* needed = nullptr;
      for (const Index column : key.columns) {
        if (database_[{table, column}].variation != Variation::fresh) continue;
        needed = borrowed.contains(column) ? borrowed[column] : nullptr;
        if (needed == nullptr) break;
      }
      if (needed != nullptr) return needed;
    }
    return nullptr;
  }

  void record(Index table) {
    ScaledTable& scaled = database_.tables[table];
    scaled.partial_rows = chosen_rows(table);
    for (const Link& link : choices_[table].links) {
      if (!link.can_borrow) continue;
      for (const Index column : link.key->columns) {
        for (const Index row : scaled.partial_rows) {
          scaled.columns[column].is_borrowed.push_back(lacks_parent(link, row));
        }
      }
    }
  }

  ScaledDatabase& database_;
  const Database& seed_database_;
  std::vector<Choice> choices_;
  /// Both are a table and a row.
  std::multimap<std::pair<Index, Index>, std::pair<Index, Index>> twins_;
};

}  // namespace

bool overlap(const Indexes& a, const Indexes& b) {
  return std::ranges::find_first_of(a, b) != a.end();
}

bool is_independent(const Database& seed_database, Index table, const ForeignKey& key) {
  for (Index at = 0; at < seed_database.tables.size(); ++at) {
    for (const ForeignKey& other : seed_database.tables[at].foreign_keys) {
      if ((at == table && &other != &key && overlap(other.columns, key.columns)) ||
          (other.parent == table && overlap(other.parent_columns, key.columns))) {
        return false;
      }
    }
  }
  return true;
}

void choose_partial_block(ScaledDatabase& database) { Chooser(database).choose(); }

}  // namespace triplemill::gen::vig

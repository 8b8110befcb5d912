#include "gen/vig/scale/orders.hpp"

#include <cmath>
#include <numeric>

#include "io/base/error.hpp"

namespace triplemill::gen::vig {
namespace {

constexpr double no_position = std::numeric_limits<double>::quiet_NaN();
constexpr double unread = -std::numeric_limits<double>::max();
/// With more blocks than this, an order that might break is taken for broken.
constexpr std::uint64_t most_blocks_tried = 128;
constexpr int most_rounds = 50;

/// A number, or a moment in seconds. Other values have none.
double position_of(std::string_view text, bool is_moment) {
  if (!is_moment) return io::parse_number(text).value_or(no_position);
  const auto day = day_of(text);
  if (!day || text.ends_with("BC")) return no_position;
  auto seconds = static_cast<double>(*day * seconds_per_day);
  if (text.size() < 16) return seconds;
  const auto clock = [](std::string_view time) {
    return static_cast<double>(
        second_of(time).value_or(second_of(std::string(time.substr(0, 5)) + ":00").value_or(0)));
  };
  const std::size_t zone = std::min(text.find_first_of("+-Z", 16), text.size());
  seconds += clock(text.substr(11));
  if (zone > 19) seconds += io::parse_number(text.substr(19, zone - 19)).value_or(0);
  if (zone + 3 > text.size()) return seconds;
  const double offset = clock(std::string(text.substr(zone + 1)) + ":00");
  return text[zone] == '+' ? seconds - offset : seconds + offset;
}

struct Order {
  ColumnRef lower;
  ColumnRef upper;
  bool is_moment = false;
  bool is_strict = true;
  bool is_given_up = false;
};

struct Span {
  double low = unread;
  double high = unread;
};

class OrderPlanner {
 public:
  OrderPlanner(ScaledDatabase& database, const Domains& domains)
      : database_(database),
        seed_(database.seed_database),
        domains_(domains),
        groups_(domains.list.size()),
        is_joint_(groups_.size()),
        spans_(groups_.size()),
        ceilings_(groups_.size()) {
    std::iota(groups_.begin(), groups_.end(), 0);
  }

  io::Strings keep() {
    for (Index table = 0; table < seed_.tables.size(); ++table) {
      if (!domains_.is_fixed[table]) find_orders(table);
    }
    bool has_changed = true;
    for (int round = 0; has_changed && round < most_rounds; ++round) {
      has_changed = false;
      for (Order& order : orders_) has_changed = (!order.is_given_up && mend(order)) || has_changed;
    }
    io::Strings broken;
    for (const Order& order : orders_) {
      if ((!has_changed && !order.is_given_up) || conflicts(order).empty()) continue;
      broken.push_back(fmt::format("{} {} {}", seed_.name_of(order.lower),
                                   order.is_strict ? "<" : "<=", seed_[order.upper].name));
    }
    if (broken.empty()) return {};
    return {
        fmt::format("these orders hold in every row of the seed, but may not in the copies, "
                    "since one side needs fresh values and the other has no room to follow: {}",
                    io::join(broken))};
  }

 private:
  using Pairs = std::vector<std::pair<Index, Index>>;

  struct Candidate {
    ColumnRef ref;
    bool is_moment;
    std::vector<double> positions;
  };

  // A number that identifies rows is a name, and its size means nothing.
  [[nodiscard]] bool is_identifier(const Domain& domain) const {
    return std::ranges::any_of(domain.columns, [&](ColumnRef ref) {
      const Table& table = seed_.tables[ref.table];
      return std::ranges::any_of(
                 table.keys,
                 [&](auto& key) { return key.is_primary && key.columns == Indexes{ref.column}; }) ||
             std::ranges::any_of(table.foreign_keys,
                                 [&](auto& key) { return io::contains(key.columns, ref.column); });
    });
  }

  void find_orders(Index table) {
    std::vector<Candidate> candidates;
    for (const Index at : seed_.tables[table].all_columns()) {
      const Column& column = seed_[{table, at}];
      Index moments = 0;
      Index numbers = 0;
      const Index samples = std::min<Index>(column.values.size(), 9);
      for (Index value = 0; value < samples && column.type.kind == ColumnType::Kind::text;
           ++value) {
        moments += day_of(column.values[value]) ? 1 : 0;
        numbers += io::parse_number(column.values[value]) && !column.values[value].starts_with("00")
                       ? 1
                       : 0;
      }
      const bool is_moment = column.type.is_moment() || 2 * moments > samples;
      if (is_moment || ((column.type.is_number() || 2 * numbers > samples) &&
                        !is_identifier(domains_.of({table, at})))) {
        candidates.push_back({{table, at}, is_moment, std::vector(column.values.size(), unread)});
      }
    }
    for (std::size_t a = 0; a < candidates.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) compare(candidates[a], candidates[b]);
    }
  }

  void compare(Candidate& a, Candidate& b) {
    const Variation first = domains_.variation(a.ref);
    const Variation second = domains_.variation(b.ref);
    if (a.is_moment != b.is_moment || std::max(first, second) == Variation::fixed) return;
    const Column& left = seed_[a.ref];
    const Column& right = seed_[b.ref];
    const auto position = [](Candidate& some, const Column& column, Index row) {
      double& known = some.positions[column.cells[row]];
      return known == unread ? known = position_of(column.at(row), some.is_moment) : known;
    };
    bool is_less = false;
    bool is_more = false;
    bool is_equal = false;
    for (Index row = 0; row < left.cells.size() && !(is_less && is_more); ++row) {
      if (left.cells[row] == no_index || right.cells[row] == no_index) continue;
      const double x = position(a, left, row);
      const double y = position(b, right, row);
      is_less = is_less || x < y;
      is_more = is_more || x > y;
      is_equal = is_equal || x == y;
    }
    // Doubles cannot tell whether two wide numbers are equal.
    const bool is_strict = !is_equal || left.is_wide || right.is_wide;
    if (!is_more && (is_less || is_equal))
      orders_.push_back({a.ref, b.ref, a.is_moment, is_strict});
    if (!is_less && (is_more || is_equal))
      orders_.push_back({b.ref, a.ref, a.is_moment, is_strict});
  }

  [[nodiscard]] std::string_view value(Index domain, Index entry) const {
    return domains_.list[domain].values.texts[entry];
  }

  [[nodiscard]] bool stays(Index domain, Index entry) const {
    return database_.copies[domain].entries[entry].way == Copies::Way::kept;
  }

  double position_at(Index domain, Index entry, std::uint64_t turn, bool is_moment) {
    buffer_.clear();
    database_.copies[domain].append_turn(buffer_, entry, value(domain, entry), turn, 1);
    return position_of(buffer_, is_moment);
  }

  // Of a value's copies in all blocks but the first.
  Span span(Index domain, Index entry, bool is_moment) {
    const Copies& copies = database_.copies[domain];
    spans_[domain].resize(copies.entries.size());
    Span& known = spans_[domain][entry];
    if (known.low != unread) return known;
    const std::uint64_t turns = stays(domain, entry) ? 1 : copies.turns(entry);
    known.low = position_at(domain, entry, 0, is_moment);
    known.high = known.low;
    for (std::uint64_t turn = std::max<std::uint64_t>(turns, 3) - 2; turn < turns; ++turn) {
      const double position = position_at(domain, entry, turn, is_moment);
      known = {std::min(known.low, position), std::max(known.high, position)};
    }
    return known;
  }

  static bool breaks(const Order& order, double lower, double upper) {
    return order.is_strict ? lower >= upper : lower > upper;
  }

  // The pairs of values whose copies might break the order, if those of one pair do.
  Pairs conflicts(const Order& order) {
    const ScaledColumn& lower = database_[order.lower];
    const ScaledColumn& upper = database_[order.upper];
    const Indexes& lower_cells = seed_[order.lower].cells;
    const Indexes& upper_cells = seed_[order.upper].cells;
    const bool borrows =
        io::contains(lower.is_borrowed, true) || io::contains(upper.is_borrowed, true);
    Pairs pairs;
    for (Index row = 0; row < lower_cells.size(); ++row) {
      if (lower_cells[row] == no_index || upper_cells[row] == no_index) continue;
      const Index a = lower.entries[lower_cells[row]];
      const Index b = upper.entries[upper_cells[row]];
      if (!breaks(order, span(lower.domain, a, order.is_moment).high,
                  span(upper.domain, b, order.is_moment).low))
        continue;
      const bool are_alike = !borrows && groups_[lower.domain] == groups_[upper.domain] &&
                             value(lower.domain, a) == value(upper.domain, b) &&
                             stays(lower.domain, a) == stays(upper.domain, b);
      if (!are_alike && !(stays(lower.domain, a) && stays(upper.domain, b)))
        pairs.emplace_back(a, b);
    }
    if (borrows || database_.blocks() > most_blocks_tried) return pairs;
    for (const auto& [a, b] : pairs) {
      for (std::uint64_t block = 1; block < database_.blocks(); ++block) {
        const auto position = [&](Index domain, Index entry) {
          return position_at(domain, entry, database_.copies[domain].turn_of(entry, block),
                             order.is_moment);
        };
        if (breaks(order, position(lower.domain, a), position(upper.domain, b))) return pairs;
      }
    }
    return {};
  }

  // Returns whether a plan has changed.
  bool mend(Order& order) {
    const Pairs pairs = conflicts(order);
    if (pairs.empty()) return false;
    const Index lower = database_[order.lower].domain;
    const Index upper = database_[order.upper].domain;
    const bool is_fresh = domains_.list[lower].variation == Variation::fresh || is_joint_[lower];
    bool has_trimmed = false;
    bool has_ceilings = false;
    bool needs_joining = false;
    for (const auto& [a, b] : pairs) {
      const double bound = span(upper, b, order.is_moment).low;
      const bool has_room = position_of(value(lower, a), order.is_moment) <= bound;
      if (stays(lower, a)) continue;
      if (!is_fresh && has_room) {
        has_trimmed = trim(order, a, bound) || has_trimmed;
      } else if (!stays(upper, b)) {
        needs_joining = needs_joining || groups_[lower] != groups_[upper];
      } else {
        std::string_view& ceiling = ceilings_[lower][value(lower, a)];
        if (!is_null(ceiling) && position_of(ceiling, order.is_moment) <= bound) continue;
        ceiling = value(upper, b);
        has_ceilings = true;
      }
    }
    const bool has_planned =
        (needs_joining || has_ceilings) && plan_together(lower, needs_joining ? upper : lower);
    if (has_ceilings && !has_planned) ceilings_[lower].clear();
    order.is_given_up = !has_trimmed && !has_planned;
    return !order.is_given_up;
  }

  bool trim(const Order& order, Index entry, double bound) {
    const Index domain = database_[order.lower].domain;
    std::int64_t& count = database_.copies[domain].entries[entry].slots.count;
    std::int64_t fitting = 0;
    for (std::int64_t most = count; fitting < most;) {
      const std::int64_t middle = (fitting + most) / 2;
      if (breaks(order, position_at(domain, entry, middle, order.is_moment), bound)) {
        most = middle;
      } else {
        fitting = middle + 1;
      }
    }
    spans_[domain][entry] = {};
    return std::exchange(count, fitting) != fitting;
  }

  // False if there is no room for that.
  bool plan_together(Index a, Index b) {
    Indexes members;
    Domain joint{.variation = Variation::fresh, .is_joint = true};
    for (Index at = 0; at < groups_.size(); ++at) {
      if (groups_[at] != groups_[a] && groups_[at] != groups_[b]) continue;
      const Domain& member = domains_.list[at];
      members.push_back(at);
      joint.columns.insert(joint.columns.end(), member.columns.begin(), member.columns.end());
      joint.datatypes.insert(member.datatypes.begin(), member.datatypes.end());
      for (Index entry = 0; entry < member.values.texts.size(); ++entry)
        joint.values.add(value(at, entry));
    }
    Ceilings ceilings;
    for (const Index member : members) {
      for (const auto& [text, ceiling] : ceilings_[member])
        ceilings.emplace(joint.values.find(text), ceiling);
    }
    Copies plan;
    try {
      plan = plan_copies(joint, seed_, database_.blocks(), database_.options.random_seed, ceilings);
    } catch (const io::Error&) {
      return false;
    }
    const std::vector<Copies::Entry> entries = std::exchange(plan.entries, {});
    const Index group = groups_[a];
    for (const Index member : members) {
      Copies own = plan;
      for (Index entry = 0; entry < domains_.list[member].values.texts.size(); ++entry) {
        own.entries.push_back(entries[joint.values.find(value(member, entry))]);
        if (stays(member, entry)) own.entries.back().way = Copies::Way::kept;
      }
      database_.copies[member] = std::move(own);
      spans_[member].clear();
      groups_[member] = group;
      is_joint_[member] = true;
    }
    return true;
  }

  ScaledDatabase& database_;
  const Database& seed_;
  const Domains& domains_;
  std::vector<Order> orders_;
  /// These four have an element for each domain. Domains of one group are planned together.
  Indexes groups_;
  std::vector<bool> is_joint_;
  std::vector<std::vector<Span>> spans_;
  std::vector<std::map<std::string_view, std::string_view>> ceilings_;
  std::string buffer_;
};

}  // namespace

io::Strings keep_orders(ScaledDatabase& database, const Domains& domains) {
  return OrderPlanner(database, domains).keep();
}

}  // namespace triplemill::gen::vig

#include <cmath>

#include "gen/core/random.hpp"
#include "gen/vig/r2rml/datatypes.hpp"
#include "gen/vig/r2rml/triple_maker.hpp"
#include "gen/vig/scale/copies.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;
using Way = Copies::Way;

constexpr std::int64_t days_in_calendar = 3'652'059;
/// What a double keeps of a decimal; a float keeps 6.
constexpr int exact_digits = 15;

std::int64_t power(std::int64_t base, std::int64_t exponent) {
  return exponent <= 0 ? 1 : base * power(base, exponent - 1);
}

int fraction_digits(std::string_view number) {
  const auto point = number.find('.');
  return point == std::string_view::npos ? 0 : static_cast<int>(number.size() - point - 1);
}

// For a value of a text column, which often holds numbers and dates too.
Way way_by_looks(std::string_view value) {
  const std::string_view digits = value.substr(value.starts_with('-') ? 1 : 0);
  const bool has_leading_zero = digits.size() > 1 && digits[0] == '0' && digits[1] != '.';
  if (!digits.empty() && digits.find_first_not_of("0123456789.") == std::string_view::npos &&
      !has_leading_zero && digits.size() < exact_digits && io::parse_number(value)) {
    return Way::number;
  }
  if (day_of(value) && canonical({Kind::timestamp}, value) && !value.ends_with("BC"))
    return Way::day;
  if (value.size() == 36 && canonical({Kind::uuid}, value)) return Way::uuid;
  return is_geometry(value) ? Way::geometry : Way::tagged;
}

Way way_by_type(const ColumnType& type) {
  if (type.is_number()) return Way::number;
  if (type.is_moment()) return Way::day;
  return type.kind == Kind::uuid ? Way::uuid : type.kind == Kind::binary ? Way::bytes : Way::kept;
}

class Planner {
 public:
  Planner(const Domain& domain, const Database& seed_database, Copies& copies,
          const Ceilings& ceilings)
      : domain_(domain),
        ceilings_(ceilings),
        values_(domain.values.texts),
        seed_database_(seed_database),
        copies_(copies),
        count_(static_cast<std::int64_t>(copies.blocks) - 1),
        is_fresh_(domain.variation == Variation::fresh),
        is_kept_(values_.size()) {}

  void plan() {
    choose_ways();
    if (!is_fresh_) find_markers();
    if (!plan_numbers()) {
      if (is_typed_) refuse();
      for (const Index at : with(main_way_)) copies_.entries[at] = {Way::tagged, at, {0, count_}};
      main_way_ = Way::tagged;
    }
    plan_texts();
    if (main_way_ == Way::geometry) plan_geometry();
    for (Index at = 0; at < values_.size(); ++at) {
      copies_.entries[at].phase = at;
      if (is_kept_[at]) copies_.entries[at].way = Way::kept;
    }
    for (const std::string& datatype : domain_.datatypes) keep_valid(datatype);
  }

  Indexes tagged() {
    choose_ways();
    return with(Way::tagged);
  }

 private:
  [[noreturn]] void refuse() const {
    const ColumnRef first = domain_.columns[0];
    io::refuse(
        "{} needs fresh values ({}), but {} has no room for {} times its {}; widen the "
        "column, lower --growth, or mark its table as fixed with --profile",
        seed_database_.name_of(first), domain_.reason,
        domain_.columns.size() > 1 ? "its type, or that of a column tied to it,"
                                   : spelling(seed_database_[first].type, Dialect::postgresql),
        copies_.blocks, io::counted(values_.size(), "value"));
  }

  // The copies of a value lie between its first and its last, so those two are enough to look at.
  void keep_valid(const std::string& datatype) {
    const ColumnRef first = domain_.columns[0];
    std::string copy;
    std::string buffer;
    const auto is_valid = [&](std::string_view text) {
      const ColumnType& type = seed_database_[first].type;
      const bool is_plain = type.is_number() || !canonical(type, text);
      return is_valid_literal(datatype, is_plain ? text : lexical_form({text, &type}, buffer))
          .value_or(true);
    };
    const auto is_spoilt = [&](Index at, std::uint64_t turn) {
      copy.clear();
      copies_.append_turn(copy, at, values_[at], turn, 1);
      return !is_valid(copy);
    };
    for (Index at = 0; at < values_.size(); ++at) {
      const std::int64_t slots = copies_.entries[at].slots.count;
      if (slots == 0 || copies_.entries[at].way == Way::kept || !is_valid(values_[at]) ||
          (!is_spoilt(at, 0) && !is_spoilt(at, slots - 1))) {
        continue;
      }
      if (is_fresh_) {
        io::refuse(
            "{} needs fresh values ({}), but a copy such as '{}' is no valid <{}>; give it a wider "
            "rr:datatype, lower --growth, or mark its table as fixed with --profile",
            seed_database_.name_of(first), domain_.reason, copy, datatype);
      }
      copies_.entries[at].way = Way::kept;
    }
  }

  [[nodiscard]] Indexes with(Way way) const {
    Indexes found;
    for (Index at = 0; at < values_.size(); ++at) {
      if (copies_.entries[at].way == way) found.push_back(at);
    }
    return found;
  }

  // A domain has one way of its own; its other values are plain text.
  void choose_ways() {
    std::map<Way, Index> votes;
    for (Index at = 0; at < values_.size(); ++at) {
      copies_.entries[at] = {way_by_looks(values_[at]), at, {0, count_}};
      ++votes[copies_.entries[at].way];
    }
    for (const auto& [way, count] : votes) {
      if (2 * count >= values_.size() && main_way_ == Way::tagged) main_way_ = way;
    }
    for (const ColumnRef ref : domain_.columns) {
      const Column& column = seed_database_[ref];
      if (column.type.kind == Kind::text) {
        const std::uint32_t size = column.type.size;
        if (size > 0 && (copies_.most_letters == 0 || size < copies_.most_letters))
          copies_.most_letters = size;
        continue;
      }
      if (is_typed_ && main_way_ != way_by_type(column.type)) {
        io::refuse("{} and {} are joined or make the same terms, but differ in type; give them one",
                   seed_database_.name_of(domain_.columns[0]), seed_database_.name_of(ref));
      }
      is_typed_ = true;
      main_way_ = way_by_type(column.type);
      for (Index at = 0; at < column.values.size(); ++at) {
        copies_.entries[domain_.values.find(column.values[at])].way = main_way_;
      }
    }
    for (Copies::Entry& entry : copies_.entries) {
      if (entry.way != main_way_) entry.way = Way::tagged;
    }
    for (const ColumnRef ref : domain_.columns) {
      const Column& column = seed_database_[ref];
      is_wide_ = is_wide_ || column.is_wide;
      for (Index at = 0; column.has_odd_values && at < column.values.size(); ++at) {
        if (!is_odd_value(column.type, column.values[at])) continue;
        if (is_fresh_ && !domain_.is_joint && count_ > 0) refuse();
        copies_.entries[domain_.values.find(column.values[at])] = {};
      }
    }
  }

  // Besides the mapping's: nothing, zero, whatever fills a twentieth of a column, and times and
  // JSON as text.
  void find_markers() {
    for (const Index marker : domain_.markers) is_kept_[marker] = true;
    for (const ColumnRef ref : domain_.columns) {
      const Column& column = seed_database_[ref];
      std::vector<std::size_t> uses(column.values.size());
      for (const Index cell : column.cells) {
        if (cell != no_index) ++uses[cell];
      }
      const std::size_t often = std::max<std::size_t>(10, column.filled() / 20);
      for (Index at = 0; at < uses.size(); ++at) {
        const std::string_view value = column.values[at];
        const bool stands_out =
            uses[at] >= often && uses[at] * uses.size() >= 2 * column.cells.size();
        if (stands_out || value.empty() || value == "0" ||
            (column.type.kind == Kind::text && has_structure(value)))
          is_kept_[domain_.values.find(value)] = true;
      }
    }
  }

  struct Range {
    std::int64_t lowest = 0;
    std::int64_t highest = 0;
  };

  // Gives slots to the values that have a place. Returns the share of their need that was met.
  double allot(const Indexes& chosen,
               const std::function<std::optional<std::int64_t>(std::string_view)>& place_of,
               Range range) {
    std::vector<std::pair<std::int64_t, Index>> placed;
    std::vector<std::int64_t> places;
    for (const Index at : chosen) {
      copies_.entries[at].slots = {};
      const auto place = place_of(values_[at]);
      if (!place && is_fresh_) return 0;
      if (!place) continue;
      places.push_back(*place);
      const bool is_inside = *place >= range.lowest && *place <= range.highest;
      if (!is_kept_[at] && (is_fresh_ || is_inside)) placed.emplace_back(*place, at);
    }
    copies_.numbers = NumberLine(std::exchange(places, {}));
    std::ranges::sort(placed);
    // Timestamps of one day have the same place if not all have seconds.
    if (domain_.is_joint) {
      std::ranges::stable_sort(placed, {}, [&](const auto& some) {
        return std::pair(some.first, values_[some.second]);
      });
    }
    for (const auto& [place, at] : placed) places.push_back(place);
    std::vector<std::int64_t> limits(ceilings_.empty() ? 0 : placed.size(), range.highest);
    for (Index at = 0; at < limits.size(); ++at) {
      for (auto [bound, end] = ceilings_.equal_range(placed[at].second); bound != end; ++bound) {
        limits[at] = std::min(limits[at], place_of(bound->second).value_or(range.highest));
      }
    }
    const auto slots =
        is_fresh_ ? copies_.numbers.allot_all(places, count_, range.lowest, range.highest, limits)
                  : copies_.numbers.allot_nearby(places, count_);
    if (!slots) return 0;
    double met = 0;
    for (Index at = 0; at < placed.size(); ++at) {
      copies_.entries[placed[at].second].slots = (*slots)[at];
      met += static_cast<double>((*slots)[at].count) / static_cast<double>(count_);
    }
    return placed.empty() ? 1 : met / static_cast<double>(placed.size());
  }

  // False if fresh values do not fit.
  bool plan_numbers() {
    if (main_way_ != Way::number && main_way_ != Way::day) return true;
    const Indexes chosen = with(main_way_);
    return (main_way_ == Way::day ? plan_moments(chosen) : plan_decimals(chosen)) > 0 || !is_fresh_;
  }

  double plan_moments(const Indexes& chosen) {
    const bool has_seconds = std::ranges::all_of(chosen, [&](Index at) {
      return values_[at].size() >= 19 && second_of(values_[at].substr(11));
    });
    if (has_seconds) main_way_ = Way::second;
    for (const Index at : chosen) copies_.entries[at].way = main_way_;
    const std::int64_t unit = has_seconds ? seconds_per_day : 1;
    const auto place_of = [&](std::string_view value) {
      return (*day_of(value) - first_day) * unit +
             (has_seconds && value.size() > 11 ? second_of(value.substr(11)).value_or(0) : 0);
    };
    return allot(chosen, place_of, {0, days_in_calendar * unit - 1});
  }

  // Fractions get more digits, as far as their type allows, until there is space between them.
  double plan_decimals(const Indexes& chosen) {
    int used = 0;
    double largest = 1;
    bool has_negative = false;
    for (const Index at : chosen) {
      const double number = std::abs(io::parse_number(values_[at]).value_or(0));
      if (number < 1e15) largest = std::max(largest, number);
      used = std::max(used, fraction_digits(values_[at]));
      has_negative = has_negative || values_[at].starts_with('-');
    }
    const int whole_digits = static_cast<int>(std::to_string(std::llround(largest)).size());
    const int most = used == 0 ? 0 : most_fraction_digits(whole_digits, has_negative);
    if (is_wide_) return plan_wide(chosen, used, has_negative);
    for (copies_.digits = std::min(used, most);; ++copies_.digits) {
      const auto place_of = [&](std::string_view value) -> std::optional<std::int64_t> {
        if (const auto whole = io::parse_integer(value); whole && copies_.digits == 0) return whole;
        const double place =
            io::parse_number(value).value_or(0) * static_cast<double>(power(10, copies_.digits));
        return std::abs(place) < 1e18 ? std::optional(std::llround(place)) : std::nullopt;
      };
      const std::int64_t highest = highest_number(has_negative);
      const double met = allot(chosen, place_of, {has_negative ? -highest : 0, highest});
      const double enough =
          0.97 * (1 - 1 / static_cast<double>(std::max<Index>(size_of(chosen), 2)));
      if (met >= enough || copies_.digits >= most) return met;
    }
  }

  // Only the last digits change. Different values get different ones, and so stay different.
  double plan_wide(const Indexes& chosen, int used, bool has_negative) {
    copies_.digits = used;
    for (const ColumnRef ref : domain_.columns) {
      const ColumnType& type = seed_database_[ref].type;
      if (type.kind != Kind::decimal || type.size > 0)
        copies_.digits = std::min(copies_.digits, static_cast<int>(type.scale));
    }
    // More decimals would give a column that SQLite holds as doubles more digits than these keep.
    for (const ColumnRef ref : domain_.columns) {
      if (!seed_database_[ref].is_wide) copies_.digits = 0;
    }
    for (const Index at : chosen) copies_.entries[at].way = Way::wide;
    const auto place_of = [&](std::string_view value) -> std::optional<std::int64_t> {
      if (!canonical({Kind::decimal}, value)) return std::nullopt;
      const std::string digits = digits_of(value, copies_.digits);
      return io::parse_integer(digits.substr(digits.size() - wide_tail));
    };
    return allot(chosen, place_of,
                 {0, std::min(highest_number(has_negative), power(10, wide_tail) - 1)});
  }

  [[nodiscard]] int most_fraction_digits(int whole_digits, bool has_negative) const {
    int most = exact_digits - whole_digits;
    for (const ColumnRef ref : domain_.columns) {
      const ColumnType& type = seed_database_[ref].type;
      const int size = static_cast<int>(type.size);
      if (type.kind == Kind::integer) most = 0;
      if (type.kind == Kind::decimal && size > 0)
        most = std::min(most, static_cast<int>(type.scale));
      if (type.kind == Kind::floating && size == 4) most = std::min(most, 6 - whole_digits);
      if (type.kind == Kind::text && size > 0)
        most = std::min(most, size - whole_digits - (has_negative ? 2 : 1));
    }
    return std::max(most, 0);
  }

  [[nodiscard]] std::int64_t highest_number(bool has_negative) const {
    std::int64_t highest = std::numeric_limits<std::int64_t>::max();
    for (const ColumnRef ref : domain_.columns) {
      const ColumnType& type = seed_database_[ref].type;
      const int size = static_cast<int>(type.size);
      int digits = copies_.digits == 0 && type.kind != Kind::floating ? 18 : exact_digits;
      if (type.kind == Kind::floating && size == 4) digits = 6;
      if (type.kind == Kind::decimal && size > 0) {
        digits = std::min(digits, size - static_cast<int>(type.scale) + copies_.digits);
      } else if (type.kind == Kind::text && size > 0) {
        digits = std::min(digits, size - (has_negative ? 1 : 0) - (copies_.digits > 0 ? 1 : 0));
      }
      highest = std::min(highest, type.kind == Kind::integer
                                      ? std::numeric_limits<std::int64_t>::max() >> (64 - 8 * size)
                                      : power(10, digits) - 1);
    }
    return highest;
  }

  void plan_texts() {
    const Indexes tagged = with(Way::tagged);
    // No value of the seed database may look tagged.
    std::uint32_t& width = copies_.tag_width = 2;
    const auto looks_tagged = [&](Index at) {
      return values_[at].size() > width && values_[at][values_[at].size() - width - 1] == '~';
    };
    while (power(36, std::min(width, 12U)) <= count_ || std::ranges::any_of(tagged, looks_tagged))
      ++width;
    Indexes coded;
    for (const Index at : tagged) {
      if (copies_.most_letters == 0 || letters_in(values_[at]) + width < copies_.most_letters)
        continue;
      copies_.entries[at] = {Way::coded};
      if (!is_kept_[at]) coded.push_back(at);
    }
    if (coded.empty()) return;
    // Among numbers, a code of digits could be the copy of one.
    const std::string digits = main_way_ == Way::tagged ? "0123456789" : "";
    const std::string capitals = digits + "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    for (const std::string& alphabet : {capitals, capitals + "abcdefghijklmnopqrstuvwxyz"}) {
      copies_.alphabet = alphabet;
      if (plan_codes(coded)) return;
    }
    if (is_fresh_) refuse();
  }

  // A code is at least as wide as a tag with its sign, and is not the end of any value.
  bool plan_codes(const Indexes& coded) {
    const std::int64_t base = std::ssize(copies_.alphabet);
    const std::int64_t needed = std::ssize(coded) * count_ + values_.size();
    std::uint32_t& width = copies_.code_width = std::min(copies_.tag_width + 1, 10U);
    while (width < 10 && power(base, width) < needed) ++width;
    width = std::min(width, copies_.most_letters);
    std::vector<std::int64_t> taken;
    for (Index at = 0; at < values_.size(); ++at) {
      if (values_[at].size() < width) continue;
      const std::string_view end = values_[at].substr(values_[at].size() - width);
      if (end.find_first_not_of(copies_.alphabet) != std::string_view::npos) continue;
      std::int64_t& code = taken.emplace_back();
      for (const char letter : end)
        code = code * base + static_cast<std::int64_t>(copies_.alphabet.find(letter));
    }
    copies_.codes = NumberLine(taken);
    if (copies_.codes.place_of({}, std::ssize(coded) * count_ - 1) >= power(base, width))
      return false;
    for (Index at = 0; at < coded.size(); ++at)
      copies_.entries[coded[at]].slots = {at * count_, count_};
    return true;
  }

  void plan_geometry() {
    const Box box = copies_.box = bounding_box(values_).value_or(Box{});
    // A copy that is too long for its column, or has nowhere to move, is the value itself.
    const bool may_repeat =
        copies_.most_letters > 0 || (box.west == box.east && box.south == box.north);
    if (is_fresh_ && may_repeat) refuse();
  }

  const Domain& domain_;
  const Ceilings& ceilings_;
  const Texts& values_;
  const Database& seed_database_;
  Copies& copies_;
  /// The copies that each value needs.
  std::int64_t count_;
  bool is_fresh_;
  std::vector<bool> is_kept_;
  Way main_way_ = Way::tagged;
  /// Some column is not text, so that the main way is not ours to choose.
  bool is_typed_ = false;
  bool is_wide_ = false;
};

}  // namespace

Copies plan_copies(const Domain& domain, const Database& seed_database, std::uint64_t blocks,
                   std::uint64_t random_seed, const Ceilings& ceilings) {
  Copies copies{std::vector<Copies::Entry>(domain.values.texts.size()), blocks,
                Random(random_seed, 0).bits() >> 8};
  if (blocks > 1 && domain.variation != Variation::fixed)
    Planner(domain, seed_database, copies, ceilings).plan();
  return copies;
}

Indexes values_with_tags(const Domain& domain, const Database& seed_database) {
  Copies copies{std::vector<Copies::Entry>(domain.values.texts.size())};
  return Planner(domain, seed_database, copies, {}).tagged();
}

}  // namespace triplemill::gen::vig

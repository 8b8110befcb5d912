#include <cmath>
#include <deque>
#include <memory>
#include <set>

#include "gen/vig/values/calendar.hpp"
#include "gen/vig/values/decimal.hpp"
#include "gen/vig/values/functions.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

enum class Statistic { sum, avg, var_samp, var_pop, stddev_samp, stddev_pop };

struct Aggregate {
  Statistic statistic;
  Type type;
  bool is_window;
};

/// The sums of some numbers or intervals.
class Totals {
 public:
  void add(const Aggregate& aggregate, const Datum& value) {
    ++count_;
    if (aggregate.type == Type::interval) {
      span_ = span_ + calendar::parse_interval(value.text);
    } else if (aggregate.type == Type::numeric) {
      exact_ = decimal::add(exact_, value.text);
      if (aggregate.statistic <= Statistic::avg) return;
      squares_ = decimal::add(squares_, decimal::multiply(value.text, value.text));
    } else {
      sum_ += value.to_double();
      if (aggregate.type == Type::real) sum_ = to_real(sum_);
      // The method of Youngs and Cramer, as in PostgreSQL.
      const double step = value.to_double() * count() - sum_;
      if (count_ > 1) deviations_ += step * step / (count() * (count() - 1));
    }
  }

  [[nodiscard]] Datum result(const Aggregate& aggregate) const {
    const Statistic statistic = aggregate.statistic;
    const bool is_sample = statistic == Statistic::var_samp || statistic == Statistic::stddev_samp;
    const std::int64_t freedom = count_ - (is_sample ? 1 : 0);
    if (freedom <= 0) return {};
    if (aggregate.type == Type::interval) {
      return calendar::interval_text(
          statistic == Statistic::sum ? span_ : calendar::scaled(span_, count(), true));
    }
    if (aggregate.type == Type::numeric) return exact_result(statistic, freedom);
    if (statistic <= Statistic::avg) return statistic == Statistic::sum ? sum_ : sum_ / count();
    const double variance = deviations_ / static_cast<double>(freedom);
    return statistic >= Statistic::stddev_samp ? std::sqrt(variance) : variance;
  }

 private:
  [[nodiscard]] double count() const { return static_cast<double>(count_); }

  [[nodiscard]] std::string exact_result(Statistic statistic, std::int64_t freedom) const {
    using namespace decimal;
    const std::string rows = std::to_string(count_);
    if (statistic <= Statistic::avg)
      return statistic == Statistic::sum ? exact_ : divide(exact_, rows);
    const std::string top =
        decimal::add(multiply(rows, squares_), negate(multiply(exact_, exact_)));
    if (shortest(top) == "0") return "0";
    std::string variance = divide(top, multiply(rows, std::to_string(freedom)));
    if (statistic < Statistic::stddev_samp) return variance;
    return square_root(variance, scale_of(variance));
  }

  std::int64_t count_ = 0;
  std::string exact_ = "0";
  std::string squares_ = "0";
  double sum_ = 0;
  double deviations_ = 0;
  calendar::Interval span_;
};

/// A window keeps its values, since it adds them up anew when one has left.
struct Summation {
  Totals totals;
  std::deque<Datum> values;
  bool is_stale = false;

  static const Aggregate& aggregate(sqlite3_context* context) {
    return *static_cast<const Aggregate*>(sqlite3_user_data(context));
  }

  void step(sqlite3_context* context, std::vector<Datum> row) {
    if (!row[0].is_null()) totals.add(aggregate(context), row[0]);
    if (aggregate(context).is_window) values.push_back(std::move(row[0]));
  }

  void drop_first() {
    if (!values.empty()) values.pop_front();
    is_stale = true;
  }

  Datum result(sqlite3_context* context) {
    if (std::exchange(is_stale, false)) {
      totals = {};
      for (const Datum& value : values) {
        if (!value.is_null()) totals.add(aggregate(context), value);
      }
    }
    return totals.result(aggregate(context));
  }
};

struct Concatenation {
  static constexpr std::size_t first_key = 4;

  std::deque<std::vector<Datum>> rows;

  void step(sqlite3_context* /*context*/, std::vector<Datum> row) {
    rows.push_back(std::move(row));
  }
  void drop_first() {
    if (!rows.empty()) rows.pop_front();
  }

  static bool precedes(const std::vector<Datum>* a, const std::vector<Datum>* b) {
    for (std::size_t at = first_key; at < a->size(); ++at) {
      const std::string_view way = std::string_view((*a)[3].text).substr(3 * (at - first_key));
      const Datum& left = (*a)[at];
      const Datum& right = (*b)[at];
      if (left.is_null() != right.is_null()) return left.is_null() == (way[2] == 'f');
      const int order = left.is_null() ? 0 : compare_values(left, right, Type{way[0]});
      if (order != 0) return (order < 0) == (way[1] == '<');
    }
    return false;
  }

  Datum result(sqlite3_context* /*context*/) const {
    std::vector<const std::vector<Datum>*> sorted;
    for (const std::vector<Datum>& row : rows) {
      if (!row[0].is_null()) sorted.push_back(&row);
    }
    if (sorted.empty()) return {};
    std::ranges::stable_sort(sorted, precedes);
    std::set<std::string> seen;
    std::string text;
    for (const auto* row : sorted) {
      const bool is_distinct = (*row)[2].whole != 0;
      if (is_distinct && !seen.insert((*row)[0].text + '\0' + (*row)[1].text).second) continue;
      text.append(row == sorted[0] ? "" : (*row)[1].text).append((*row)[0].text);
    }
    return text;
  }
};

/// SQLite would take the first row of a subquery that has several.
struct SingleValue {
  std::optional<Datum> value;

  void step(sqlite3_context* /*context*/, std::vector<Datum> row) {
    if (value) io::refuse("a subquery that stands for one value gives several rows; add a LIMIT");
    value = std::move(row[0]);
  }
  void drop_first() { value.reset(); }
  Datum result(sqlite3_context* /*context*/) const { return value.value_or(Datum()); }
};

// Runs the action on the state of the group. SQLite's memory for it holds only a pointer.
template <class State>
void with_state(sqlite3_context* context, bool is_last, const auto& action) noexcept {
  auto* const slot = static_cast<State**>(sqlite3_aggregate_context(context, sizeof(State*)));
  if (slot == nullptr) return sqlite3_result_error_nomem(context);
  try {
    if (*slot == nullptr) *slot = new State;
    action(**slot);
  } catch (...) {
    set_error(context);
  }
  if (is_last) delete std::exchange(*slot, nullptr);
}

template <class State, bool IsLast>
void give_result(sqlite3_context* context) {
  with_state<State>(context, IsLast,
                    [&](State& state) { set_result(context, state.result(context)); });
}

template <class State>
void add_aggregate(const Sqlite& sqlite, const std::string& name, const Aggregate* aggregate) {
  const auto step = [](sqlite3_context* context, int count, sqlite3_value** values) {
    with_state<State>(context, false, [&](State& state) {
      std::vector<Datum> row(count);
      std::transform(values, values + count, row.begin(), datum_of);
      state.step(context, std::move(row));
    });
  };
  const auto inverse = [](sqlite3_context* context, int, sqlite3_value**) {
    with_state<State>(context, false, [](State& state) { state.drop_first(); });
  };
  sqlite3_create_window_function(sqlite.get(), name.c_str(), -1, SQLITE_UTF8,
                                 const_cast<Aggregate*>(aggregate), step, give_result<State, true>,
                                 give_result<State, false>, inverse, nullptr);
}

}  // namespace

void add_aggregates(const Sqlite& sqlite) {
  static const auto named = [] {
    std::vector<std::pair<std::string, Aggregate>> all;
    const auto names = io::split("sum avg var_samp var_pop stddev_samp stddev_pop", ' ');
    for (std::size_t at = 0; at < names.size(); ++at) {
      for (const char type : std::string_view("nrfv")) {
        for (const bool is_window : {false, true}) {
          all.emplace_back(fmt::format("pg_{}_{}{}", names[at], type, is_window ? "_over" : ""),
                           Aggregate{static_cast<Statistic>(at), Type{type}, is_window});
        }
      }
    }
    return all;
  }();
  for (const auto& [name, aggregate] : named) add_aggregate<Summation>(sqlite, name, &aggregate);
  add_aggregate<Concatenation>(sqlite, "pg_string_agg", nullptr);
  add_aggregate<SingleValue>(sqlite, "pg_single", nullptr);
}

}  // namespace triplemill::gen::vig::sql

#include "gen/vig/values/calendar.hpp"

#include <chrono>
#include <cmath>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace triplemill::gen::vig::calendar {
namespace {

namespace chrono = std::chrono;

/// Some 20,000 years, so that no sum of the parts of two intervals overflows.
constexpr double longest_days = 8e6;

chrono::year_month_day date_at(Micros moment) {
  return chrono::sys_days(chrono::days(floor_to(moment, day) / day));
}

Micros start_of(chrono::year_month_day date) {
  return chrono::sys_days(date).time_since_epoch().count() * day;
}

int days_in_month(int year, int month) {
  return static_cast<int>(static_cast<unsigned>((chrono::year(year) / month / chrono::last).day()));
}

[[noreturn]] void refuse_year() { io::refuse("a date lies outside the years 1 to 9999"); }

Micros within_calendar(Micros moment) {
  if (moment < -719'162 * day || moment >= 2'932'897 * day) refuse_year();
  return moment;
}

Interval interval_of(double months, double days, double time) {
  // The sum is NaN if one of its parts is.
  const double size = std::abs(months) * 30 + std::abs(days) + std::abs(time) / day;
  if (std::isnan(size) || size >= longest_days) {
    io::refuse("an interval is longer than 20,000 years");
  }
  return {static_cast<std::int64_t>(months), static_cast<std::int64_t>(days),
          static_cast<Micros>(time)};
}

class FieldReader {
 public:
  FieldReader(std::string_view text, std::string_view wanted)
      : rest(io::trim(text)), text_(text), wanted_(wanted) {}

  [[noreturn]] void refuse() const {
    io::refuse("'{}' cannot be read as {}", io::excerpt(text_, 60), wanted_);
  }

  bool accept(std::string_view signs) {
    if (rest.empty() || !io::contains(signs, rest[0])) return false;
    rest.remove_prefix(1);
    return true;
  }

  [[nodiscard]] std::size_t digits() const {
    return std::min(rest.find_first_not_of("0123456789"), rest.size());
  }

  std::int64_t number(std::size_t fewest, std::size_t most, std::int64_t highest) {
    const std::size_t count = std::min(digits(), most);
    const std::int64_t value = io::parse_integer(rest.substr(0, count)).value_or(0);
    if (count < fewest || value > highest) refuse();
    rest.remove_prefix(count);
    return value;
  }

  double fraction() {
    if (!accept(".")) return 0;
    const std::string_view all = rest.substr(0, digits());
    rest.remove_prefix(all.size());
    return io::parse_number("0." + std::string(all) + '0').value_or(0);
  }

  Micros clock(std::int64_t most_hours) {
    Micros time = number(1, 9, most_hours) * hour;
    if (!accept(":")) refuse();
    time += number(1, 2, 59) * minute;
    if (!accept(":")) return time;
    time += number(1, 2, 59) * second;
    return time + std::llrint(fraction() * second);
  }

  /// It ends the text.
  Micros offset() {
    accept(" ");
    const bool is_behind = rest.starts_with('-');
    Micros ahead = 0;
    if (accept("+-")) {
      ahead = number(digits() > 2 ? 2 : 1, 2, 15) * hour;
      if (accept(":") || digits() > 0) ahead += number(2, 2, 59) * minute;
    } else if (rest == "Z" || rest == "UTC") {
      rest = {};
    }
    if (!rest.empty()) refuse();
    return is_behind ? -ahead : ahead;
  }

  std::string_view rest;

 private:
  std::string_view text_;
  std::string_view wanted_;
};

// Fractions of a month or a day spill into the next smaller unit.
Interval interval_in(const std::string& unit, double whole, double fraction,
                     const FieldReader& reader) {
  const auto days = [](double full, double part) {
    return interval_of(0, full + std::trunc(part), std::rint((part - std::trunc(part)) * day));
  };
  if (unit == "year") return interval_of(whole * 12 + std::rint(fraction * 12), 0, 0);
  if (unit == "month") return interval_of(whole, 0, 0) + days(0, fraction * 30);
  if (unit == "week") return days(whole * 7, fraction * 7);
  if (unit == "day") return days(whole, fraction);
  if (unit != "hour" && unit != "minute" && unit != "second") reader.refuse();
  const double size = unit == "hour" ? 3.6e9 : unit == "minute" ? 6e7 : 1e6;
  return interval_of(0, 0, whole * size) + interval_of(0, 0, std::rint(fraction * size));
}

}  // namespace

Interval Interval::operator+(const Interval& other) const {
  const Interval sum{months + other.months, days + other.days, time + other.time};
  interval_of(static_cast<double>(sum.months), static_cast<double>(sum.days),
              static_cast<double>(sum.time));
  return sum;
}

Civil::Civil(Micros moment) : time(moment - floor_to(moment, day)) {
  const chrono::year_month_day date = date_at(moment);
  const auto days_into_year = [](Micros when) {
    return static_cast<int>((when - start_of(date_at(when).year() / 1 / 1)) / day);
  };
  year = static_cast<int>(date.year());
  month = static_cast<int>(static_cast<unsigned>(date.month()));
  day_of_month = static_cast<int>(static_cast<unsigned>(date.day()));
  day_of_year = days_into_year(moment) + 1;
  weekday = static_cast<int>(chrono::weekday(chrono::sys_days(date)).c_encoding());
  // A week belongs to the year of its Thursday.
  const Micros thursday = moment + (3 - (weekday + 6) % 7) * day;
  iso_year = static_cast<int>(date_at(thursday).year());
  iso_week = days_into_year(thursday) / 7 + 1;
}

Micros floor_to(Micros moment, Micros unit) { return moment - (moment % unit + unit) % unit; }

Micros midnight_of(std::int64_t year, std::int64_t month, std::int64_t day_of_month) {
  if (year < 1 || year > 9999) refuse_year();
  if (month < 1 || month > 12 || day_of_month < 1 ||
      day_of_month > days_in_month(static_cast<int>(year), static_cast<int>(month))) {
    io::refuse("there is no date {:04}-{:02}-{:02}", year, month, day_of_month);
  }
  return start_of(chrono::year(static_cast<int>(year)) / static_cast<int>(month) /
                  static_cast<int>(day_of_month));
}

Micros parse_moment(std::string_view text, bool is_zoned) {
  FieldReader reader(text, "a date or timestamp of the form 2024-12-31 23:59:00");
  const bool is_compact = reader.digits() == 8;
  const std::int64_t year = reader.number(4, 4, 9999);
  if (!is_compact && !reader.accept("-/")) reader.refuse();
  const std::int64_t month = reader.number(1, 2, 12);
  if (!is_compact && !reader.accept("-/")) reader.refuse();
  Micros moment = midnight_of(year, month, reader.number(1, 2, 31));
  if (reader.rest.empty()) return moment;
  if (!reader.accept(" T")) reader.refuse();
  moment += reader.clock(23);
  const Micros ahead = reader.offset();
  return is_zoned ? moment - ahead : moment;
}

Micros parse_time(std::string_view text) {
  FieldReader reader(text, "a time of the form 23:59:00");
  const Micros time = reader.clock(24);
  reader.offset();
  if (time > day) reader.refuse();
  return time;
}

Interval parse_interval(std::string_view text) {
  FieldReader reader(text, "an interval of the form 1 year 2 days 03:00:00");
  Interval sum;
  do {
    const bool is_negative = reader.rest.starts_with('-');
    reader.accept("+-");
    Interval part;
    if (reader.rest.substr(reader.digits()).starts_with(':')) {
      part.time = reader.clock(100'000'000);
    } else {
      const auto whole = static_cast<double>(reader.number(1, 12, 999'999'999'999));
      const double fraction = reader.fraction();
      reader.accept(" ");
      const std::string_view unit = reader.rest.substr(0, reader.rest.find(' '));
      reader.rest.remove_prefix(unit.size());
      part = interval_in(unit_named(unit), whole, fraction, reader);
    }
    sum = sum + (is_negative ? -part : part);
  } while (reader.accept(" "));
  if (!reader.rest.empty()) reader.refuse();
  return sum;
}

std::string date_text(Micros moment) {
  const chrono::year_month_day date = date_at(within_calendar(moment));
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

std::string time_text(Micros time) {
  std::string text = fmt::format("{:02}:{:02}:{:02}.{:06}", time / hour, time / minute % 60,
                                 time / second % 60, time % second);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

std::string moment_text(Micros moment) {
  return date_text(moment) + ' ' + time_text(moment - floor_to(moment, day));
}

std::string interval_text(const Interval& interval) {
  io::Strings parts;
  // A positive part gets its sign where it follows a negative one.
  bool follows_negative = false;
  const auto add_part = [&](std::int64_t count, std::string_view unit) {
    if (count == 0) return;
    parts.push_back(fmt::format("{}{} {}{}", follows_negative && count > 0 ? "+" : "", count, unit,
                                count == 1 ? "" : "s"));
    follows_negative = count < 0;
  };
  add_part(interval.months / 12, "year");
  add_part(interval.months % 12, "mon");
  add_part(interval.days, "day");
  if (interval.time != 0 || parts.empty()) {
    const char* sign = interval.time < 0 ? "-" : follows_negative ? "+" : "";
    parts.push_back(sign + time_text(std::abs(interval.time)));
  }
  return io::join(parts, " ");
}

Micros add(Micros moment, const Interval& interval) {
  if (interval.months != 0) {
    const Civil civil(moment);
    const std::int64_t months = civil.year * 12 + civil.month - 1 + interval.months;
    if (months < 12 || months >= 120'000) refuse_year();
    const auto year = static_cast<int>(months / 12);
    const auto month = static_cast<int>(months % 12 + 1);
    moment = midnight_of(year, month, std::min(civil.day_of_month, days_in_month(year, month))) +
             civil.time;
  }
  return within_calendar(moment + interval.days * day + interval.time);
}

Interval difference(Micros later, Micros earlier) {
  return {0, (later - earlier) / day, (later - earlier) % day};
}

Interval age(Micros later, Micros earlier) {
  if (later < earlier) return -age(earlier, later);
  const Civil end(later);
  const Civil start(earlier);
  Interval span{(end.year - start.year) * 12 + end.month - start.month,
                end.day_of_month - start.day_of_month, end.time - start.time};
  if (span.time < 0) span = span + Interval{0, -1, day};
  if (span.days < 0) span = span + Interval{-1, days_in_month(start.year, start.month), 0};
  return span;
}

// The steps and their roundings are those of PostgreSQL's interval_mul and interval_div.
Interval scaled(const Interval& interval, double factor, bool divides) {
  const auto apply = [&](std::int64_t count) {
    return divides ? static_cast<double>(count) / factor : static_cast<double>(count) * factor;
  };
  const auto to_micros = [](double value) { return std::rint(value * second) / second; };
  const double months = std::trunc(apply(interval.months));
  const double days = std::trunc(apply(interval.days));
  const double spilt_days = to_micros((apply(interval.months) - months) * 30);
  double seconds =
      to_micros((apply(interval.days) - days + spilt_days - std::trunc(spilt_days)) * 86'400);
  const double full_days = std::trunc(seconds / 86'400);
  seconds -= full_days * 86'400;
  return interval_of(months, days + full_days + std::trunc(spilt_days),
                     std::rint(apply(interval.time) + seconds * second));
}

std::string unit_named(std::string_view name) {
  std::string unit = io::lower_case(name);
  if (unit.size() > 2 && unit.ends_with('s')) unit.pop_back();
  return unit == "mon" ? "month" : unit == "min" ? "minute" : unit == "sec" ? "second" : unit;
}

}  // namespace triplemill::gen::vig::calendar

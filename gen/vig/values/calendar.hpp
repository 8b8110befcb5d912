// Dates, times and intervals as PostgreSQL reads, computes and prints them, for the years 1 to 9999
// and with UTC as the session's time zone. What cannot be read is refused.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace triplemill::gen::vig::calendar {

/// Microseconds. A moment counts them from 1970, and a time of day from midnight.
using Micros = std::int64_t;
inline constexpr Micros second = 1'000'000;
inline constexpr Micros minute = 60 * second;
inline constexpr Micros hour = 60 * minute;
inline constexpr Micros day = 24 * hour;

struct Interval {
  std::int64_t months = 0;
  std::int64_t days = 0;
  Micros time = 0;

  Interval operator-() const { return {-months, -days, -time}; }
  Interval operator+(const Interval& other) const;
  /// In which a month has 30 days. Intervals are compared by this.
  [[nodiscard]] Micros length() const { return (months * 30 + days) * day + time; }
};

/// A moment's fields.
struct Civil {
  explicit Civil(Micros moment);

  int year;
  int month;
  int day_of_month;
  int day_of_year;
  /// Sunday is 0.
  int weekday;
  int iso_year;
  int iso_week;
  Micros time;
};

Micros floor_to(Micros moment, Micros unit);
Micros midnight_of(std::int64_t year, std::int64_t month, std::int64_t day_of_month);

/// An offset from UTC counts only if `is_zoned`.
Micros parse_moment(std::string_view text, bool is_zoned);
Micros parse_time(std::string_view text);
Interval parse_interval(std::string_view text);

std::string date_text(Micros moment);
std::string time_text(Micros time);
std::string moment_text(Micros moment);
std::string interval_text(const Interval& interval);

Micros add(Micros moment, const Interval& interval);
/// In days and a time.
Interval difference(Micros later, Micros earlier);
/// In months, days and a time.
Interval age(Micros later, Micros earlier);
/// The interval times `factor`, or divided by it.
Interval scaled(const Interval& interval, double factor, bool divides);

/// "year" for "Years", and so on.
std::string unit_named(std::string_view name);

}  // namespace triplemill::gen::vig::calendar

#include <array>

#include "gen/vig/values/calendar.hpp"
#include "gen/vig/values/decimal.hpp"
#include "gen/vig/values/functions.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

using calendar::Civil;
using calendar::Interval;
using calendar::Micros;

Micros moment_of(const Datum& value) { return calendar::parse_moment(value.text, true); }
Interval span_of(const Datum& value) { return calendar::parse_interval(value.text); }

template <bool IsZoned>
Datum as_moment(Micros moment) {
  return calendar::moment_text(moment) + (IsZoned ? "+00" : "");
}

template <bool IsZoned, int Sign, int MomentAt = 0>
Datum shifted(Arguments a) {
  const Interval span = span_of(a[1 - MomentAt]);
  return as_moment<IsZoned>(calendar::add(moment_of(a[MomentAt]), Sign > 0 ? span : -span));
}

template <int Sign, int DateAt = 0>
Datum days_later(Arguments a) {
  const std::int64_t days = std::clamp<std::int64_t>(a[1 - DateAt].whole, -4'000'000, 4'000'000);
  return calendar::date_text(moment_of(a[DateAt]) + Sign * days * calendar::day);
}

template <int Sign, int TimeAt = 0>
Datum time_later(Arguments a) {
  const Micros time = calendar::parse_time(a[TimeAt].text) + Sign * span_of(a[1 - TimeAt]).time;
  return calendar::time_text(time - calendar::floor_to(time, calendar::day));
}

template <Interval (*function)(Micros, Micros)>
Datum between_moments(Arguments a) {
  return calendar::interval_text(function(moment_of(a[0]), moment_of(a[1])));
}

[[noreturn]] void refuse_unit(const std::string& unit) {
  io::refuse("the field '{}' is not supported for this value; take one such as year, day or hour",
             io::excerpt(unit, 40));
}

std::string in_seconds(Micros time) { return *decimal::parse(fmt::format("{}e-6", time)); }

std::string field_of_time(const std::string& unit, Micros time) {
  const Micros in_minute = time % calendar::minute;
  if (unit == "hour") return std::to_string(time / calendar::hour);
  if (unit == "minute") return std::to_string(time / calendar::minute % 60);
  if (unit == "second") return in_seconds(in_minute);
  if (unit == "millisecond") return *decimal::parse(fmt::format("{}e-3", in_minute));
  if (unit == "microsecond") return std::to_string(in_minute);
  if (unit != "epoch") refuse_unit(unit);
  return in_seconds(time);
}

std::string field_of_moment(const std::string& unit, Micros moment) {
  const Civil civil(moment);
  const std::array<std::pair<std::string_view, int>, 12> fields{{
      {"year", civil.year},
      {"month", civil.month},
      {"day", civil.day_of_month},
      {"quarter", (civil.month + 2) / 3},
      {"week", civil.iso_week},
      {"isoyear", civil.iso_year},
      {"dow", civil.weekday},
      {"isodow", (civil.weekday + 6) % 7 + 1},
      {"doy", civil.day_of_year},
      {"decade", civil.year / 10},
      {"century", (civil.year + 99) / 100},
      {"millennium", (civil.year + 999) / 1000},
  }};
  for (const auto& [name, value] : fields) {
    if (name == unit) return std::to_string(value);
  }
  return unit == "epoch" ? in_seconds(moment) : field_of_time(unit, civil.time);
}

std::string field_of_span(const std::string& unit, const Interval& span) {
  if (unit == "year") return std::to_string(span.months / 12);
  if (unit == "month") return std::to_string(span.months % 12);
  if (unit == "day") return std::to_string(span.days);
  if (unit != "epoch") return field_of_time(unit, span.time);
  // A year has 365.25 days, which is 5.25 more than its twelve months.
  return in_seconds(span.length() + span.months / 12 * 126 * calendar::hour);
}

template <char Of>
Datum extracted(Arguments a) {
  const std::string unit = calendar::unit_named(a[0].text);
  if (Of == 'v') return field_of_span(unit, span_of(a[1]));
  if (Of == 'h') return field_of_time(unit, calendar::parse_time(a[1].text));
  const std::string field = field_of_moment(unit, moment_of(a[1]));
  return Of == 'd' ? std::string(decimal::shortest(field)) : field;
}

template <char Of>
Datum date_part(Arguments a) {
  return extracted<Of>(a).to_double();
}

template <bool IsZoned>
Datum truncated(Arguments a) {
  const std::string unit = calendar::unit_named(a[0].text);
  const Micros moment = moment_of(a[1]);
  const Civil civil(moment);
  const auto first_of = [&](int month) {
    return as_moment<IsZoned>(calendar::midnight_of(civil.year, month, 1));
  };
  const auto down_to = [&](Micros size, int days_back = 0) {
    return as_moment<IsZoned>(calendar::floor_to(moment, size) - days_back * calendar::day);
  };
  if (unit == "year") return first_of(1);
  if (unit == "quarter") return first_of((civil.month - 1) / 3 * 3 + 1);
  if (unit == "month") return first_of(civil.month);
  if (unit == "week") return down_to(calendar::day, (civil.weekday + 6) % 7);
  if (unit == "day") return down_to(calendar::day);
  if (unit == "hour") return down_to(calendar::hour);
  if (unit == "minute") return down_to(calendar::minute);
  if (unit != "second") refuse_unit(unit);
  return down_to(calendar::second);
}

// Takes one of to_char's patterns off `rest`, and returns its text.
std::optional<std::string> take_pattern(std::string_view& rest, const Civil& civil, bool fills) {
  static const auto months = io::split(
      "January February March April May June July August September October November December", ' ');
  static const auto days =
      io::split("Sunday Monday Tuesday Wednesday Thursday Friday Saturday", ' ');
  const auto take = [&](std::string_view pattern) {
    const std::string_view start = rest.substr(0, pattern.size());
    const bool is_there = start == pattern || start == io::lower_case(pattern);
    if (is_there) rest.remove_prefix(pattern.size());
    return is_there;
  };
  const std::int64_t hours = civil.time / calendar::hour;
  for (const auto& [pattern, name, width] : {std::tuple("Month", months[civil.month - 1], 9),
                                             {"Mon", months[civil.month - 1].substr(0, 3), 3},
                                             {"Day", days[civil.weekday], 9},
                                             {"Dy", days[civil.weekday].substr(0, 3), 3}}) {
    const std::string word = fmt::format("{:{}}", name, fills ? width : 1);
    const bool is_lower = rest[0] >= 'a';
    if (take(pattern)) return is_lower ? io::lower_case(word) : word;
    if (take(io::upper_case(pattern))) return io::upper_case(word);
  }
  if (const bool is_lower = rest[0] >= 'a'; take("AM") || take("PM")) {
    return with_case(hours < 12 ? "am" : "pm", !is_lower);
  }
  if (take("MS")) return fmt::format("{:03}", civil.time / 1000 % 1000);
  if (take("US")) return fmt::format("{:06}", civil.time % calendar::second);
  if (rest.starts_with("SSSS") || rest.starts_with("ssss")) return std::nullopt;
  for (const auto& [pattern, number, width] :
       {std::tuple<const char*, std::int64_t, int>("YYYY", civil.year, 4),
        {"IYYY", civil.iso_year, 4},
        {"YY", civil.year % 100, 2},
        {"MM", civil.month, 2},
        {"DDD", civil.day_of_year, 3},
        {"DD", civil.day_of_month, 2},
        {"D", civil.weekday + 1, 1},
        {"HH24", hours, 2},
        {"HH12", (hours + 11) % 12 + 1, 2},
        {"HH", (hours + 11) % 12 + 1, 2},
        {"MI", civil.time / calendar::minute % 60, 2},
        {"SS", civil.time / calendar::second % 60, 2},
        {"IW", civil.iso_week, 2},
        {"WW", (civil.day_of_year + 6) / 7, 2},
        {"Q", (civil.month + 2) / 3, 1}}) {
    if (take(pattern)) return fmt::format("{:0{}}", number, fills ? width : 1);
  }
  return std::nullopt;
}

Datum formatted(Arguments a) {
  if (a[1].text.empty()) return {};
  const Civil civil(moment_of(a[0]));
  std::string text;
  for (std::string_view rest = a[1].text; !rest.empty();) {
    const auto closing = rest.find('"', 1);
    if (rest[0] == '"' && closing != rest.npos && !io::contains(rest, '\\')) {
      text += rest.substr(1, closing - 1);
      rest.remove_prefix(closing + 1);
    } else if (io::contains(std::string_view(" -/:.,;_()"), rest[0])) {
      text += rest[0];
      rest.remove_prefix(1);
    } else {
      const bool fills = rest.size() < 3 || !(rest.starts_with("FM") || rest.starts_with("fm"));
      rest.remove_prefix(fills ? 0 : 2);
      const auto field = take_pattern(rest, civil, fills);
      if (!field) {
        io::refuse("to_char's pattern '{}' is not supported; put plain text in double quotes",
                   io::excerpt(rest, 20));
      }
      text += *field;
    }
  }
  return text;
}

template <bool IsZoned>
Datum at_time_zone(Arguments a) {
  if (!io::equal_ignoring_case(a[0].text, "UTC")) {
    io::refuse("AT TIME ZONE is supported with 'UTC' only; add an interval instead");
  }
  return as_moment<IsZoned>(moment_of(a[1]));
}

template <bool Divides, int SpanAt = 0>
Datum scaled_span(Arguments a) {
  const double factor = a[1 - SpanAt].to_double();
  if (Divides && factor == 0) decimal::refuse_division_by_zero();
  return calendar::interval_text(calendar::scaled(span_of(a[SpanAt]), factor, Divides));
}

}  // namespace

std::vector<Function> time_functions() {
  using A = Arguments;
  using calendar::interval_text;
  using calendar::parse_time;
  return {
      {"+", "di", 'd', days_later<1>},
      {"+", "id", 'd', days_later<1, 1>},
      {"-", "di", 'd', days_later<-1>},
      {"-", "dd", 'i',
       [](A a) -> Datum { return (moment_of(a[0]) - moment_of(a[1])) / calendar::day; }},
      {"+", "dh", 's',
       [](A a) { return as_moment<false>(moment_of(a[0]) + parse_time(a[1].text)); }},
      {"+", "dv", 's', shifted<false, 1>},
      {"+", "vd", 's', shifted<false, 1, 1>},
      {"-", "dv", 's', shifted<false, -1>},
      {"+", "sv", 's', shifted<false, 1>},
      {"+", "vs", 's', shifted<false, 1, 1>},
      {"-", "sv", 's', shifted<false, -1>},
      {"+", "zv", 'z', shifted<true, 1>},
      {"+", "vz", 'z', shifted<true, 1, 1>},
      {"-", "zv", 'z', shifted<true, -1>},
      {"-", "ss", 'v', between_moments<calendar::difference>},
      {"-", "zz", 'v', between_moments<calendar::difference>},
      {"age", "ss", 'v', between_moments<calendar::age>},
      {"age", "zz", 'v', between_moments<calendar::age>},
      {"+", "hv", 'h', time_later<1>},
      {"+", "vh", 'h', time_later<1, 1>},
      {"-", "hv", 'h', time_later<-1>},
      {"-", "hh", 'v',
       [](A a) -> Datum {
         return interval_text({0, 0, parse_time(a[0].text) - parse_time(a[1].text)});
       }},
      {"+", "vv", 'v', [](A a) -> Datum { return interval_text(span_of(a[0]) + span_of(a[1])); }},
      {"-", "vv", 'v', [](A a) -> Datum { return interval_text(span_of(a[0]) + -span_of(a[1])); }},
      {"-", "v", 'v', [](A a) -> Datum { return interval_text(-span_of(a[0])); }},
      {"*", "vf", 'v', scaled_span<false>},
      {"*", "fv", 'v', scaled_span<false, 1>},
      {"/", "vf", 'v', scaled_span<true>},
      // No query can name this one, by which intervals are tested for equality.
      {"#length", "v", 'i', [](A a) -> Datum { return span_of(a[0]).length(); }},
      {"extract", "td", 'n', extracted<'d'>},
      {"extract", "tz", 'n', extracted<'z'>},
      {"extract", "th", 'n', extracted<'h'>},
      {"extract", "tv", 'n', extracted<'v'>},
      {"date_part", "tz", 'f', date_part<'z'>},
      {"date_part", "th", 'f', date_part<'h'>},
      {"date_part", "tv", 'f', date_part<'v'>},
      {"date_trunc", "ts", 's', truncated<false>},
      {"date_trunc", "tz", 'z', truncated<true>},
      {"timezone", "ts", 'z', at_time_zone<true>},
      {"timezone", "tz", 's', at_time_zone<false>},
      {"to_char", "zt", 't', formatted},
      {"to_date", "tt", 'd',
       [](A a) -> Datum {
         const std::string pattern = io::upper_case(a[1].text);
         if (pattern != "YYYY-MM-DD" && pattern != "YYYY/MM/DD" && pattern != "YYYYMMDD") {
           io::refuse("to_date is supported with 'YYYY-MM-DD' only; use make_date");
         }
         return cast(a[0], Type::text, Type::date);
       }},
      {"make_date", "iii", 'd',
       [](A a) -> Datum {
         return calendar::date_text(calendar::midnight_of(a[0].whole, a[1].whole, a[2].whole));
       }},
  };
}

}  // namespace triplemill::gen::vig::sql

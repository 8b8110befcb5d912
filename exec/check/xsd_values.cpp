#include "exec/check/xsd_values.hpp"

#include <fmt/format.h>

#include <array>

#include "io/base/strings.hpp"

namespace triplemill::exec {
namespace {

/// Reads a literal from left to right. Once something does not fit, it stays failed.
class Cursor {
 public:
  explicit Cursor(std::string_view text) : rest_(text) {}

  bool skip(char letter) {
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  void expect(bool holds) { has_failed_ = has_failed_ || !holds; }

  /// With at most 11 digits, even years fit into 64 bits as seconds.
  std::int64_t number(std::size_t least_digits, std::size_t most_digits = 11) {
    const std::string_view text = digits();
    expect(text.size() >= least_digits && text.size() <= most_digits);
    return has_failed_ ? 0 : io::parse_integer(text).value_or(0);
  }
  std::int64_t two_digits(std::int64_t least, std::int64_t most) {
    const std::int64_t value = number(2, 2);
    expect(value >= least && value <= most);
    return value;
  }
  /// The digits after a point, if there is one, without trailing zeros.
  std::string_view fraction() {
    const std::string_view text = skip('.') ? digits() : "";
    return text.substr(0, text.find_last_not_of('0') + 1);
  }

  [[nodiscard]] bool has_more() const { return !rest_.empty() && !has_failed_; }
  [[nodiscard]] bool is_whole() const { return rest_.empty() && !has_failed_; }

 private:
  std::string_view digits() {
    const std::string_view text = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    rest_.remove_prefix(text.size());
    return text;
  }

  std::string_view rest_;
  bool has_failed_ = false;
};

constexpr std::int64_t seconds_per_day = 86'400;

// Years count from March, so that the leap day is the last of its year.
std::int64_t day_number(std::int64_t year, std::int64_t month, std::int64_t day) {
  if (month <= 2) --year;
  const std::int64_t era = (year >= 0 ? year : year - 399) / 400;
  const std::int64_t in_era = year - era * 400;
  return era * 146'097 + in_era * 365 + in_era / 4 - in_era / 100 +
         (153 * ((month + 9) % 12) + 2) / 5 + day;
}

struct Layout {
  std::string_view name;
  /// Y, M and D stand for year, month and day, and t for the time of day.
  std::string_view fields;
};
constexpr std::array<Layout, 9> layouts{{{"dateTime", "Y-M-DTt"},
                                         {"dateTimeStamp", "Y-M-DTt"},
                                         {"date", "Y-M-D"},
                                         {"time", "t"},
                                         {"gYearMonth", "Y-M"},
                                         {"gYear", "Y"},
                                         {"gMonthDay", "--M-D"},
                                         {"gMonth", "--M"},
                                         {"gDay", "---D"}}};

// The value is the instant at which it starts. One without a time zone equals none that has one.
std::optional<std::string> instant_key(std::string_view fields, Cursor in) {
  std::int64_t year = 1972, month = 1, day = 1, seconds = 0;
  std::string_view fraction;
  const auto hours_and_minutes = [&] {
    const std::int64_t hours = in.two_digits(0, 24);
    in.expect(in.skip(':'));
    return 3600 * hours + 60 * in.two_digits(0, 59);
  };
  for (const char field : fields) {
    if (field == 'Y') {
      year = in.skip('-') ? -in.number(4) : in.number(4);
    } else if (field == 'M') {
      month = in.two_digits(1, 12);
    } else if (field == 'D') {
      day = in.two_digits(
          1, day_number(year + month / 12, month % 12 + 1, 0) - day_number(year, month, 0));
    } else if (field == 't') {
      seconds = hours_and_minutes();
      in.expect(in.skip(':'));
      seconds += in.two_digits(0, 59);
      fraction = in.fraction();
      // Without a date, 24:00:00 is the start of the same day.
      if (fields == "t") seconds %= seconds_per_day;
    } else {
      in.expect(in.skip(field));
    }
  }
  const bool has_zone = in.has_more();
  if (in.skip('+')) {
    seconds -= hours_and_minutes();
  } else if (in.skip('-')) {
    seconds += hours_and_minutes();
  } else {
    in.skip('Z');
  }
  if (!in.is_whole()) return std::nullopt;
  seconds += day_number(year, month, day) * seconds_per_day;
  return fmt::format("{} {}.{}{}", fields, seconds, fraction, has_zone ? "Z" : "");
}

// A duration is a number of months and a number of seconds.
std::optional<std::string> duration_key(Cursor in) {
  const bool is_negative = in.skip('-');
  in.expect(in.skip('P') && in.has_more());
  std::int64_t months = 0, seconds = 0;
  std::string_view fraction;
  for (bool is_time = false; in.has_more();) {
    is_time = is_time || in.skip('T');
    const std::int64_t count = in.number(1);
    if (in.skip('M')) {
      is_time ? seconds += 60 * count : months += count;
    } else if (!is_time && in.skip('Y')) {
      months += 12 * count;
    } else if (in.skip(is_time ? 'H' : 'D')) {
      seconds += (is_time ? 3600 : seconds_per_day) * count;
    } else {
      fraction = in.fraction();
      in.expect(is_time && in.skip('S'));
      seconds += count;
    }
    in.expect(months < INT64_MAX / 2 && seconds < INT64_MAX / 2);
  }
  if (!in.is_whole()) return std::nullopt;
  const bool is_zero = months == 0 && seconds == 0 && fraction.empty();
  return fmt::format("{}P {} {}.{}", is_negative && !is_zero ? "-" : "", months, seconds, fraction);
}

}  // namespace

std::optional<std::string> value_key(std::string_view type, std::string_view text) {
  text = io::trim(text);
  if (const Layout* layout = io::find_named(layouts, type))
    return instant_key(layout->fields, Cursor(text));
  if (type == "duration" || type == "dayTimeDuration" || type == "yearMonthDuration")
    return duration_key(Cursor(text));
  if (type == "hexBinary") return "hex " + io::lower_case(text);
  if (type != "base64Binary") return std::nullopt;
  std::string key(text);
  std::erase_if(key, [](char letter) { return io::contains(std::string_view(" \t\r\n"), letter); });
  return "base64 " + key;
}

}  // namespace triplemill::exec

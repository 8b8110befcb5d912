#include "gen/vig/r2rml/datatypes.hpp"

#include <array>

#include "gen/vig/values/decimal.hpp"
#include "io/base/regex.hpp"
#include "io/base/strings.hpp"
#include "io/rdf/term.hpp"
#include "io/text/json.hpp"

namespace triplemill::gen::vig {
namespace {

std::string_view local_name(std::string_view datatype) {
  for (const std::string_view space : {std::string_view(io::xsd),
                                       {"http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
                                       {"http://www.w3.org/2000/01/rdf-schema#"}}) {
    if (datatype.starts_with(space)) return datatype.substr(space.size());
  }
  return "?";
}

bool is_any_text(std::string_view name) {
  static const auto names =
      io::split("string normalizedString token anyURI HTML Literal PlainLiteral", ' ');
  return io::contains(names, name);
}

std::optional<bool> is_valid_integer(std::string_view name, std::string_view text) {
  constexpr std::array<std::array<std::string_view, 3>, 13> ranges{{
      {"integer", "", ""},
      {"long", "-9223372036854775808", "9223372036854775807"},
      {"int", "-2147483648", "2147483647"},
      {"short", "-32768", "32767"},
      {"byte", "-128", "127"},
      {"nonNegativeInteger", "0", ""},
      {"positiveInteger", "1", ""},
      {"nonPositiveInteger", "", "0"},
      {"negativeInteger", "", "-1"},
      {"unsignedLong", "0", "18446744073709551615"},
      {"unsignedInt", "0", "4294967295"},
      {"unsignedShort", "0", "65535"},
      {"unsignedByte", "0", "255"},
  }};
  for (const auto& [own, least, most] : ranges) {
    if (own != name) continue;
    const auto number = decimal::parse(text);
    return number && text.find_first_not_of("+-0123456789") == text.npos &&
           (least.empty() || decimal::compare(*number, least) >= 0) &&
           (most.empty() || decimal::compare(*number, most) <= 0);
  }
  return std::nullopt;
}

const io::Regex* pattern_of(std::string_view name) {
  static const auto patterns = [] {
    const std::string year = "-?([1-9][0-9]{4,}|[0-9]{4})";
    const std::string month = "-(0[1-9]|1[0-2])";
    const std::string day = "-(0[1-9]|[12][0-9]|3[01])";
    const std::string time = R"((([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00))";
    const std::string zone = "(Z|[+-](0[0-9]|1[0-4]):[0-5][0-9])";
    const std::string number = R"([+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|[+-]?INF|NaN)";
    std::vector<std::pair<std::string_view, io::Regex>> all;
    const auto add = [&](std::string_view own, const std::string& pattern) {
      all.emplace_back(own, io::Regex(pattern));
    };
    add("double", number);
    add("float", number);
    add("boolean", "true|false|0|1");
    add("date", year + month + day + zone + '?');
    add("dateTime", year + month + day + 'T' + time + zone + '?');
    add("dateTimeStamp", year + month + day + 'T' + time + zone);
    add("time", time + zone + '?');
    add("gYear", year + zone + '?');
    add("gYearMonth", year + month + zone + '?');
    add("duration", R"(-?P(?=.)(\d+Y)?(\d+M)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?)");
    return all;
  }();
  const auto found = std::ranges::find_if(patterns, [&](auto& some) { return some.first == name; });
  return found == patterns.end() ? nullptr : &found->second;
}

}  // namespace

std::optional<bool> is_valid_literal(std::string_view datatype, std::string_view text) {
  const std::string_view name = local_name(datatype);
  if (name == "date" && text.size() == 10) return day_of(text).has_value();
  if (name == "decimal")
    return text.find_first_not_of("+-.0123456789") == text.npos && decimal::parse(text);
  if (const auto is_integer = is_valid_integer(name, text)) return is_integer;
  if (is_any_text(name)) return true;
  if (name == "JSON") return io::is_json(text);
  if (name == "hexBinary") {
    return text.size() % 2 == 0 && text.find_first_not_of("0123456789abcdefABCDEF") == text.npos;
  }
  const io::Regex* pattern = pattern_of(name);
  if (pattern == nullptr) return std::nullopt;
  const bool lacks_day = name.starts_with("date") && text.size() >= 10 && text[4] == '-' &&
                         !text.starts_with("0000") && !day_of(text);
  return text.size() < 500 && !lacks_day && pattern->match(text);
}

bool is_always_valid(std::string_view datatype, const ColumnType& type) {
  // By `ColumnType::Kind`.
  static const auto names = io::split(
      "integer decimal double float,decimal double float,double "
      "float,boolean,date,dateTime,time,-,hexBinary,-,-",
      ',');
  const std::string_view name = local_name(datatype);
  return datatype.empty() || is_any_text(name) ||
         io::contains(io::split(names[static_cast<int>(type.kind)], ' '), name);
}

bool has_structure(std::string_view text) {
  if (text.size() < 2) return false;
  if (text[0] == '{' || text[0] == '[') return io::is_json(text);
  return text.size() >= 5 && text[2] == ':' && canonical({ColumnType::Kind::time}, text);
}

}  // namespace triplemill::gen::vig

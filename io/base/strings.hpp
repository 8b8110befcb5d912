// Small operations on text that every module needs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace triplemill::io {

using Strings = std::vector<std::string>;

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::string upper_case(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const Strings& parts, std::string_view separator = ", ");
std::string replace_all(std::string_view text, std::string_view old, std::string_view replacement);

/// The whole text has to be the number.
std::optional<std::int64_t> parse_integer(std::string_view text);
std::optional<double> parse_number(std::string_view text);
/// The shortest text that reads back as the same number.
std::string number_text(double value);
/// "1 shard", "2 shards".
std::string counted(std::uint64_t count, std::string_view noun);

/// Ends a message about an unknown name: the nearest right one, or else all of them.
std::string suggest(std::string_view wrong, const Strings& right);

/// The words, quoted where need be so that a POSIX shell reads them back unchanged.
std::string shell_command(const Strings& words);

/// The text's start, with a hyphen for all but letters and digits, as part of a file's name.
std::string slug(std::string_view text, std::size_t max_bytes);

/// Text from elsewhere, made fit for one line of a message: valid UTF-8, no control characters.
std::string excerpt(std::string_view text, std::size_t max_bytes = 300);
/// How many bytes at the start of the text are valid UTF-8.
std::size_t valid_utf8_length(std::string_view text);

template <class Range, class Value>
bool contains(const Range& range, const Value& value) {
  return std::find(std::begin(range), std::end(range), value) != std::end(range);
}

/// The `name` of each element.
template <class Range>
Strings names_of(const Range& range) {
  Strings names;
  for (const auto& element : range) names.emplace_back(element.name);
  return names;
}

/// The element whose `name` is `name`, or null.
template <class Range>
auto* find_named(Range& range, std::string_view name) {
  const auto found = std::find_if(std::begin(range), std::end(range),
                                  [&](const auto& element) { return element.name == name; });
  return found == std::end(range) ? nullptr : &*found;
}

}  // namespace triplemill::io

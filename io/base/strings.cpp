#include "io/base/strings.hpp"

#include <fmt/ranges.h>

#include <cctype>
#include <charconv>
#include <numeric>

namespace triplemill::io {
namespace {

template <class Number>
std::optional<Number> parse_whole(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

// 0 where the text does not start with a valid character.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0x80) return 1;
  const std::size_t length = byte(0) >= 0xF0 ? 4 : byte(0) >= 0xE0 ? 3 : 2;
  if (byte(0) < 0xC2 || byte(0) > 0xF4 || text.size() < length) return 0;
  std::uint32_t code = byte(0) & (0x7F >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte(i) & 0x3F);
  }
  const bool overlong = code < (length == 4 ? 0x10000U : length == 3 ? 0x800U : 0x80U);
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return overlong || surrogate || code > 0x10FFFF ? 0 : length;
}

std::string in_other_case(std::string_view text, char old_a, char new_a) {
  std::string changed(text);
  for (char& letter : changed) {
    if (letter >= old_a && letter < old_a + 26) letter = static_cast<char>(letter - old_a + new_a);
  }
  return changed;
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::string lower_case(std::string_view text) { return in_other_case(text, 'A', 'a'); }

std::string upper_case(std::string_view text) { return in_other_case(text, 'a', 'A'); }

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return a.size() == b.size() && lower_case(a) == lower_case(b);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (;;) {
    const auto end = text.find(separator);
    parts.push_back(text.substr(0, end));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::string join(const Strings& parts, std::string_view separator) {
  return fmt::to_string(fmt::join(parts, separator));
}

std::string replace_all(std::string_view text, std::string_view old, std::string_view replacement) {
  std::string result;
  for (auto at = text.find(old); at != std::string_view::npos; at = text.find(old)) {
    result.append(text.substr(0, at)).append(replacement);
    text.remove_prefix(at + old.size());
  }
  return result.append(text);
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  return parse_whole<std::int64_t>(text);
}

std::optional<double> parse_number(std::string_view text) { return parse_whole<double>(text); }

std::string number_text(double value) { return fmt::format("{}", value); }

std::string counted(std::uint64_t count, std::string_view noun) {
  if (count == 1) return fmt::format("1 {}", noun);
  if (noun.ends_with('y')) return fmt::format("{} {}ies", count, noun.substr(0, noun.size() - 1));
  return fmt::format("{} {}s", count, noun);
}

std::string suggest(std::string_view wrong, const Strings& right) {
  if (right.empty()) return "there are none to choose from";
  const std::string lower = lower_case(wrong.substr(0, 100));
  const auto distance = [&](const std::string& name) {
    return !lower.empty() && name.starts_with(lower + '_') ? 1
                                                           : edit_distance(lower, lower_case(name));
  };
  const std::string& nearest = *std::ranges::min_element(right, {}, distance);
  const auto is_as_near = [&](const std::string& name) {
    return distance(name) == distance(nearest);
  };
  if (distance(nearest) <= std::max<std::size_t>(2, lower.size() / 3) &&
      distance(nearest) < nearest.size() && std::ranges::count_if(right, is_as_near) == 1) {
    return fmt::format("did you mean '{}'?", nearest);
  }
  return "choose from: " + join(right);
}

std::string shell_command(const Strings& words) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:@%";
  Strings quoted;
  for (const std::string& word : words) {
    const bool is_plain = !word.empty() && word.find_first_not_of(plain) == std::string::npos;
    quoted.push_back(is_plain ? word : '\'' + replace_all(word, "'", R"('\'')") + '\'');
  }
  return join(quoted, " ");
}

std::string slug(std::string_view text, std::size_t max_bytes) {
  std::string name(text.substr(0, max_bytes));
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '-');
  return name;
}

std::string excerpt(std::string_view text, std::size_t max_bytes) {
  std::string line;
  for (text = trim(text); !text.empty();) {
    if (line.size() >= max_bytes) return line + "...";
    const std::size_t length = character_length(text);
    if (length == 0) {
      line += '?';
    } else if (static_cast<unsigned char>(text[0]) > ' ' && text[0] != '\x7F') {
      line += text.substr(0, length);
    } else if (!line.ends_with(' ')) {
      line += ' ';
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return line;
}

std::size_t valid_utf8_length(std::string_view text) {
  std::size_t valid = 0;
  while (valid < text.size()) {
    const std::size_t length = character_length(text.substr(valid));
    if (length == 0) break;
    valid += length;
  }
  return valid;
}

}  // namespace triplemill::io

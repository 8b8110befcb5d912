#include "gen/vig/values/functions.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

constexpr std::int64_t longest_text = 1 << 24;

std::int64_t length_of(std::string_view text) {
  return static_cast<std::int64_t>(letters_in(text));
}

// Counts are cut down to a size at which sums of them cannot overflow.
std::int64_t count_of(const Datum& number) {
  return std::clamp<std::int64_t>(number.whole, -(1LL << 40), 1LL << 40);
}

std::string letters_between(const std::string& text, std::int64_t begin, std::int64_t end) {
  const std::size_t from = offset_of_letter(text, begin);
  return text.substr(from, std::max(from, offset_of_letter(text, end)) - from);
}

Datum substring(Arguments a) {
  if (a.size() == 3 && a[2].whole < 0) io::refuse("a substring has a negative length");
  const std::int64_t begin = count_of(a[1]) - 1;
  return letters_between(a[0].text, begin, a.size() == 3 ? begin + count_of(a[2]) : 1LL << 40);
}

template <bool AtStart, bool AtEnd>
Datum trimmed(Arguments a) {
  const auto unwanted = letters_of(a.size() == 2 ? std::string_view(a[1].text) : " ");
  const auto letters = letters_of(a[0].text);
  std::int64_t begin = 0;
  std::int64_t end = std::ssize(letters);
  while (AtStart && begin < end && io::contains(unwanted, letters[begin])) ++begin;
  while (AtEnd && begin < end && io::contains(unwanted, letters[end - 1])) --end;
  return letters_between(a[0].text, begin, end);
}

std::string repeated(const std::string& text, std::int64_t times) {
  if (text.empty()) return text;
  if (times > longest_text / std::ssize(text)) io::refuse("a text gets longer than 16 MiB");
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

template <bool AtStart>
Datum filled_up(Arguments a) {
  const std::string text = letters_between(a[0].text, 0, count_of(a[1]));
  const std::int64_t lacking = count_of(a[1]) - length_of(text);
  const std::string fill =
      letters_between(repeated(a.size() == 3 ? a[2].text : " ", lacking), 0, lacking);
  return AtStart ? fill + text : text + fill;
}

Datum split_part(Arguments a) {
  if (a[2].whole == 0) io::refuse("split_part counts from 1, and was given 0");
  const std::string& separator = a[1].text;
  std::vector<std::string_view> parts;
  std::string_view rest = a[0].text;
  for (std::size_t at = 0; !separator.empty() && (at = rest.find(separator)) != rest.npos;) {
    parts.push_back(rest.substr(0, at));
    rest.remove_prefix(at + separator.size());
  }
  parts.push_back(rest);
  const std::int64_t at = a[2].whole > 0 ? a[2].whole - 1 : std::ssize(parts) + a[2].whole;
  return at >= 0 && at < std::ssize(parts) ? parts[at] : std::string_view("");
}

Datum translated(Arguments a) {
  const auto from = letters_of(a[1].text);
  const auto to = letters_of(a[2].text);
  std::string text;
  for (const std::string_view letter : letters_of(a[0].text)) {
    const auto at = std::ranges::find(from, letter) - from.begin();
    text += at == std::ssize(from) ? letter : at < std::ssize(to) ? to[at] : "";
  }
  return text;
}

Datum capitalized(Arguments a) {
  std::string text;
  bool is_in_word = false;
  for (const std::string_view letter : letters_of(a[0].text)) {
    text += with_case(letter, !is_in_word);
    is_in_word = is_alphanumeric(letter);
  }
  return text;
}

// After a mismatch only the last % needs to take more letters, so the time is at most quadratic.
bool is_like(std::string_view text, std::string_view pattern, std::string_view escape) {
  if (length_of(escape) > 1) io::refuse("the ESCAPE of LIKE must be one letter");
  std::size_t at = 0;
  std::size_t place = 0;
  std::size_t retry_at = 0;
  std::size_t retry_place = std::string_view::npos;
  const auto letter_at = [](std::string_view some, std::size_t offset) {
    return some.substr(offset, offset_of_letter(some.substr(offset), 1));
  };
  while (at < text.size() || place < pattern.size()) {
    std::string_view wanted = letter_at(pattern, place);
    const bool is_escaped = !wanted.empty() && wanted == escape;
    place += wanted.size();
    if (is_escaped) {
      wanted = letter_at(pattern, place);
      if (wanted.empty()) io::refuse("a pattern of LIKE ends with its escape sign; double that");
      place += wanted.size();
    }
    const std::string_view found = letter_at(text, at);
    if (!is_escaped && wanted == "%") {
      retry_at = at;
      retry_place = place;
    } else if (!found.empty() && (wanted == found || (!is_escaped && wanted == "_"))) {
      at += found.size();
    } else if (retry_place == std::string_view::npos || retry_at == text.size()) {
      return false;
    } else {
      at = retry_at += letter_at(text, retry_at).size();
      place = retry_place;
    }
  }
  return true;
}

Datum caseless_like(Arguments a) {
  // A letter as escape sign would not survive the change of case.
  if (with_case(a[2].text, true) != with_case(a[2].text, false)) {
    io::refuse("ILIKE with a letter as ESCAPE is not supported; take a sign such as !");
  }
  return is_like(with_case(a[0].text, false), with_case(a[1].text, false), a[2].text);
}

}  // namespace

std::vector<Function> text_functions() {
  using A = Arguments;
  return {
      {"upper", "t", 't', [](A a) -> Datum { return with_case(a[0].text, true); }},
      {"lower", "t", 't', [](A a) -> Datum { return with_case(a[0].text, false); }},
      {"initcap", "t", 't', capitalized},
      {"length char_length character_length", "t", 'i',
       [](A a) -> Datum { return length_of(a[0].text); }},
      {"octet_length", "t", 'i', [](A a) -> Datum { return std::ssize(a[0].text); }},
      {"octet_length", "p", 'i', [](A a) -> Datum { return std::ssize(a[0].text); }},
      {"length octet_length", "x", 'i', [](A a) -> Datum { return std::ssize(a[0].text); }},
      {"substr substring", "ti", 't', substring},
      {"substr substring", "tii", 't', substring},
      {"substring", "tt", 't', nullptr},
      {"substring", "ttt", 't', nullptr},
      {"left", "ti", 't',
       [](A a) -> Datum {
         const std::int64_t count = count_of(a[1]);
         return letters_between(a[0].text, 0, count < 0 ? length_of(a[0].text) + count : count);
       }},
      {"right", "ti", 't',
       [](A a) -> Datum {
         const std::int64_t count = count_of(a[1]);
         const std::int64_t length = length_of(a[0].text);
         return letters_between(a[0].text, count < 0 ? -count : length - count, length);
       }},
      {"btrim", "t", 't', trimmed<true, true>},
      {"btrim", "tt", 't', trimmed<true, true>},
      {"ltrim", "t", 't', trimmed<true, false>},
      {"ltrim", "tt", 't', trimmed<true, false>},
      {"rtrim", "t", 't', trimmed<false, true>},
      {"rtrim", "tt", 't', trimmed<false, true>},
      {"lpad", "ti", 't', filled_up<true>},
      {"lpad", "tit", 't', filled_up<true>},
      {"rpad", "ti", 't', filled_up<false>},
      {"rpad", "tit", 't', filled_up<false>},
      {"replace", "ttt", 't',
       [](A a) -> Datum {
         return a[1].text.empty() ? a[0].text : io::replace_all(a[0].text, a[1].text, a[2].text);
       }},
      {"translate", "ttt", 't', translated},
      {"repeat", "ti", 't', [](A a) -> Datum { return repeated(a[0].text, a[1].whole); }},
      {"reverse", "t", 't',
       [](A a) -> Datum {
         const auto letters = letters_of(a[0].text);
         return io::join({letters.rbegin(), letters.rend()}, "");
       }},
      {"strpos", "tt", 'i',
       [](A a) -> Datum {
         const auto at = a[0].text.find(a[1].text);
         return at == std::string::npos ? 0 : length_of(a[0].text.substr(0, at)) + 1;
       }},
      {"starts_with", "tt", 'b', [](A a) -> Datum { return a[0].text.starts_with(a[1].text); }},
      {"split_part", "tti", 't', split_part},
      {"ascii", "t", 'i',
       [](A a) -> Datum {
         return a[0].text.empty() ? 0 : static_cast<int>(code_of(letters_of(a[0].text)[0]));
       }},
      {"chr", "i", 't',
       [](A a) -> Datum {
         const std::int64_t code = a[0].whole;
         if (code < 1 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
           io::refuse("chr({}) is no letter", code);
         }
         return letter_of(static_cast<std::uint32_t>(code));
       }},
      {"encode", "xt", 't',
       [](A a) -> Datum {
         if (a[1].text != "hex") io::refuse("encode is supported with 'hex' only");
         return binary_text(a[0].text).substr(2);
       }},
      {"like", "ttt", 'b', [](A a) -> Datum { return is_like(a[0].text, a[1].text, a[2].text); }},
      {"ilike", "ttt", 'b', caseless_like},
  };
}

}  // namespace triplemill::gen::vig::sql

// Regular expressions in ECMAScript's syntax, as system files have them.
//
// This wraps std::regex, which takes seconds to compile and is therefore included only once. A
// faster library would change what existing system files mean: RE2 has no lookahead, and for PCRE2
// and Boost.Regex `\e` is not the letter e and `.` matches a carriage return.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace triplemill::io {

/// Points into the text that was searched.
struct RegexMatch {
  /// The whole match and then each group. A group that took no part has a null `data()`.
  std::vector<std::string_view> groups;

  [[nodiscard]] bool has(std::size_t group) const { return (*this)[group].data() != nullptr; }
  std::string_view operator[](std::size_t group) const {
    return group < groups.size() ? groups[group] : std::string_view();
  }
};

/// Matching recurses for each character that a repetition takes, so callers cut long texts.
class Regex {
 public:
  enum class Case { exact, ignored };

  /// Refuses a pattern that is no regular expression. The error's text is only the reason.
  explicit Regex(const std::string& pattern, Case letter_case = Case::exact);

  /// Finds the first match anywhere in the text.
  [[nodiscard]] std::optional<RegexMatch> search(std::string_view text) const;
  /// Succeeds only if the pattern matches the whole text.
  [[nodiscard]] std::optional<RegexMatch> match(std::string_view text) const;
  /// Replaces every match. In the replacement, $1 stands for the first group.
  [[nodiscard]] std::string replace(const std::string& text, const std::string& replacement) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace triplemill::io

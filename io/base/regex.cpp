#include "io/base/regex.hpp"

#include <iterator>
#include <regex>

#include "io/base/error.hpp"

namespace triplemill::io {
namespace {

RegexMatch groups_of(const std::cmatch& found) {
  RegexMatch match;
  for (const std::csub_match& group : found) {
    match.groups.push_back(group.matched ? std::string_view(group.first, group.second)
                                         : std::string_view());
  }
  return match;
}

}  // namespace

struct Regex::Compiled {
  std::regex expression;
};

Regex::Regex(const std::string& pattern, Case letter_case) {
  auto flags = std::regex::ECMAScript;
  if (letter_case == Case::ignored) flags |= std::regex::icase;
  try {
    compiled_ = std::make_shared<const Compiled>(Compiled{std::regex(pattern, flags)});
  } catch (const std::regex_error& error) {
    refuse("{}", error.what());
  }
}

std::optional<RegexMatch> Regex::search(std::string_view text) const {
  std::cmatch found;
  if (!std::regex_search(text.begin(), text.end(), found, compiled_->expression)) return {};
  return groups_of(found);
}

std::optional<RegexMatch> Regex::match(std::string_view text) const {
  std::cmatch found;
  if (!std::regex_match(text.begin(), text.end(), found, compiled_->expression)) return {};
  return groups_of(found);
}

std::string Regex::replace(const std::string& text, const std::string& replacement) const {
  std::string result;
  std::regex_replace(std::back_inserter(result), text.data(), text.data() + text.size(),
                     compiled_->expression, replacement);
  return result;
}

}  // namespace triplemill::io

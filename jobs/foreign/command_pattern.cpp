#include "jobs/foreign/command_pattern.hpp"

#include <algorithm>
#include <set>

namespace triplemill::jobs {
namespace {

// Values such as 1, 11 and 111 fit in many ways, and a file must not keep us searching.
constexpr std::size_t most_compared_pieces = 10'000'000;

/// The start of a pattern, and how much of each command it explains.
struct PartialPattern {
  std::string text;
  std::vector<std::size_t> ends;
};

}  // namespace

std::optional<std::string> find_pattern(const std::vector<const FilledCommand*>& commands) {
  const FilledCommand& first = *commands[0];
  std::vector<std::string> varied;
  for (const auto& parameter : first.values) {
    const auto differs = [&](const FilledCommand* other) {
      return other->values.at(parameter.first) != parameter.second;
    };
    if (std::ranges::any_of(commands, differs)) varied.push_back(parameter.first);
  }
  if (varied.empty()) return first.command;
  std::vector<PartialPattern> open{{"", std::vector<std::size_t>(commands.size())}};
  std::set<std::vector<std::size_t>> seen;
  for (std::size_t work = 0; !open.empty() && work < most_compared_pieces;) {
    const PartialPattern partial = std::move(open.back());
    open.pop_back();
    work += commands.size() * (varied.size() + 1) + partial.text.size() / 64;
    const auto size_of = [](const FilledCommand* one) { return one->command.size(); };
    if (std::ranges::equal(partial.ends, commands, {}, {}, size_of)) return partial.text;
    const auto extend = [&](const std::string& text, const auto& piece_of) {
      std::vector<std::size_t> ends = partial.ends;
      for (std::size_t i = 0; i < commands.size(); ++i) {
        const std::string& piece = piece_of(*commands[i]);
        if (commands[i]->command.compare(ends[i], piece.size(), piece) != 0) return;
        ends[i] += piece.size();
      }
      if (seen.insert(ends).second) open.push_back({partial.text + text, std::move(ends)});
    };
    const std::string letter = first.command.substr(partial.ends[0], 1);
    extend(letter, [&](const FilledCommand&) -> const std::string& { return letter; });
    for (const std::string& name : varied)
      extend('{' + name + '}', [&](const FilledCommand& one) { return one.values.at(name); });
  }
  return std::nullopt;
}

}  // namespace triplemill::jobs

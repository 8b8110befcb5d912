#include "gen/core/suite.hpp"

#include <cmath>

#include "io/base/error.hpp"
#include "io/base/sizes.hpp"

namespace triplemill::gen {

std::string ParameterSpec::flag() const { return "--" + io::replace_all(name, "_", "-"); }

io::Value ParameterSpec::parse(std::string_view text, const io::Path& base) const {
  if (resolve != nullptr) return resolve(text, base);
  if (kind == Kind::flag) {
    const std::string word = io::lower_case(io::trim(text));
    if (word == "true" || word == "false") return word == "true";
    io::refuse("{} must be true or false, not '{}'", name, text);
  }
  if (kind == Kind::text) {
    if (choices.empty()) return std::string(text);
    std::string choice = io::lower_case(io::trim(text));
    if (io::contains(choices, choice)) return choice;
    io::refuse("{} cannot be '{}'; {}", name, text, io::suggest(text, choices));
  }
  const auto number = io::parse_size(io::trim(text));
  const bool whole = kind == Kind::integer;
  if (!number || !(*number >= least) || *number > most ||
      (whole && *number != std::floor(*number))) {
    io::refuse("{} must be a {}number from {} to {}, not '{}'", name, whole ? "whole " : "", least,
               most, text);
  }
  return whole ? io::Value(static_cast<std::int64_t>(*number)) : io::Value(*number);
}

io::Strings Suite::formats() const {
  io::Strings names;
  for (const io::Format& format : io::formats()) {
    if (io::contains(data_models, format.model)) names.emplace_back(format.name);
  }
  return names;
}

const ParameterSpec* Suite::find_parameter(std::string_view spelling) const {
  const std::string word = io::replace_all(spelling, "_", "-");
  for (const ParameterSpec& spec : parameters) {
    if (spec.flag() == "--" + word || io::contains(spec.aliases, "--" + word) ||
        io::contains(spec.aliases, "-" + word)) {
      return &spec;
    }
  }
  return nullptr;
}

io::Parameters Suite::complete(const io::Parameters& given) const {
  for (const io::Parameter& item : given.items) {
    if (io::find_named(parameters, item.name) != nullptr) continue;
    io::refuse("{} has no parameter '{}'; {}", name, item.name,
               io::suggest(item.name, io::names_of(parameters)));
  }
  io::Parameters all;
  for (const ParameterSpec& spec : parameters) {
    if (const io::Parameter* item = io::find_named(given.items, spec.name)) {
      all.items.push_back({spec.name, spec.parse(io::value_text(item->value))});
    } else if (spec.fallback) {
      all.items.push_back({spec.name, *spec.fallback});
    } else {
      io::refuse("{} needs a value for '{}' ({})", name, spec.name, spec.help);
    }
    if (all.items.back().value == io::Value(false)) all.items.pop_back();
  }
  return all;
}

}  // namespace triplemill::gen

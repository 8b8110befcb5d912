#include "gen/sizing.hpp"

#include <cmath>

#include "gen/suites.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen {
namespace {

// Within this fraction of the wanted size, the remaining parameters keep their defaults.
constexpr double near_enough = 0.05;

double triples_of(io::Recipe recipe, Sizing& sizing) {
  for (const io::Parameter& item : sizing.picked.items) recipe.parameters.items.push_back(item);
  const Suite& suite = suite_named(recipe.suite);
  if (suite.analyse == nullptr) return prepare_generator(recipe)->size().lines();
  recipe.parameters = suite.complete(recipe.parameters);
  if (!sizing.analysis) sizing.analysis = suite.analyse(recipe);
  return sizing.analysis->size(recipe.parameters).lines();
}

io::Value nearest_value(const ParameterSpec& spec, double value) {
  value = std::clamp(value, spec.least, spec.most);
  if (spec.kind == ParameterSpec::Kind::integer) return std::int64_t{std::llround(value)};
  return *io::parse_number(fmt::format("{:.2f}", value));
}

}  // namespace

Sizing pick_parameters(io::Recipe given, double triples) {
  const Suite& suite = suite_named(given.suite);
  const bool has_other_format = !given.format.empty() && given.format != suite.formats()[0];
  // Tables are as large as the graph that they stand for.
  given.format = suite.formats()[0];
  given.shard_per.clear();
  const auto is_given = [&](const std::string& name) {
    return io::find_named(given.parameters.items, name) != nullptr;
  };
  io::Strings free = suite.size_parameters;
  std::erase_if(free, is_given);
  if (free.empty()) {
    io::refuse("--triples picks {}; give one or the other", io::join(suite.size_parameters));
  }
  Sizing sizing;
  for (const auto& [name, values] : suite.starter) {
    const ParameterSpec& spec = *suite.find_parameter(name);
    if (spec.fallback || is_given(name) || io::contains(free, name)) continue;
    sizing.picked.items.push_back({name, spec.parse(values[0])});
  }
  for (const std::string& name : free) {
    const ParameterSpec& spec = *suite.find_parameter(name);
    io::Value& value = sizing.picked.items.emplace_back(io::Parameter{name}).value;
    // The size is linear in each, once it is past the caps that hold for a tiny dataset.
    constexpr double probe = 1000;
    value = nearest_value(spec, probe);
    const double at_probe = triples_of(given, sizing);
    value = nearest_value(spec, 2 * probe);
    const double slope = (triples_of(given, sizing) - at_probe) / probe;
    if (slope <= 0) io::refuse("--triples has no effect, since this dataset does not grow");
    const double exact = probe + (triples - at_probe) / slope;
    value = nearest_value(spec, exact);
    sizing.triples = at_probe + slope * (*io::parse_number(io::value_text(value)) - probe);
    if (value == spec.fallback) sizing.picked.items.pop_back();
    if (std::abs(sizing.triples - triples) <= near_enough * triples) break;
    if (exact > spec.most && name == free.back()) {
      io::refuse("--triples would take {} past its limit of {}; ask for at most {:.3g}", name,
                 spec.most, sizing.triples);
    }
  }
  if (has_other_format) sizing.analysis.reset();
  return sizing;
}

}  // namespace triplemill::gen

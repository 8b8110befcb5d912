#include "jobs/study/grid.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::int64_t most_values = 1'000'000;
constexpr double most_combinations = 1e15;

// A list, a single value, or {from, to, step}.
io::Strings value_texts(const io::Setting& entry) {
  if (entry.kind != io::Setting::Kind::table) return entry.texts();
  entry.allow_only({"from", "to", "step"});
  constexpr std::int64_t largest = std::int64_t{1} << 53;
  const std::int64_t from = entry.require("from").integer(0, largest);
  const std::int64_t to = entry.require("to").integer(from, largest);
  const io::Setting* step_setting = entry.find("step");
  const std::int64_t step = step_setting == nullptr ? 1 : step_setting->integer(1, largest);
  if ((to - from) / step >= most_values) {
    entry.refuse("'{}' has more than {} values; use a larger step", entry.name, most_values);
  }
  io::Strings texts;
  for (std::int64_t value = from; value <= to; value += step)
    texts.push_back(std::to_string(value));
  return texts;
}

Axis parse_axis(const gen::ParameterSpec& spec, const io::Setting& entry) {
  Axis axis{spec.name};
  for (const std::string& text : value_texts(entry)) {
    entry.placing_errors([&] { axis.values.push_back(spec.parse(text)); });
  }
  if (axis.values.empty()) entry.refuse("'{}' has no values; give it at least one", entry.name);
  std::vector<io::Value> sorted = axis.values;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end()) {
    entry.refuse("'{}' has {} twice; remove one", entry.name, io::value_text(*twice));
  }
  return axis;
}

io::Parameters without_defaults(const gen::Suite& suite, io::Parameters parameters) {
  std::erase_if(parameters.items, [&](const io::Parameter& item) {
    return item.value == io::find_named(suite.parameters, item.name)->fallback;
  });
  return parameters;
}

}  // namespace

std::uint64_t Grid::size() const {
  std::uint64_t combinations = 1;
  for (const Axis& axis : axes) combinations *= axis.values.size();
  return combinations;
}

io::Parameters Grid::at(std::uint64_t index) const {
  io::Parameters given;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    given.items.push_back({axis->name, axis->values[index % axis->values.size()]});
    index /= axis->values.size();
  }
  return suite->complete(given);
}

std::string Grid::name_at(std::uint64_t index) const {
  const std::string name = without_defaults(*suite, at(index)).describe();
  return name.empty() ? "defaults" : name;
}

Grid parse_grid(const gen::Suite& suite, const io::Setting& table) {
  Grid grid{&suite};
  double combinations = 1;
  for (const io::Setting& entry : table.entries()) {
    const gen::ParameterSpec* spec = suite.find_parameter(entry.name);
    if (spec == nullptr) {
      entry.refuse("{} has no parameter '{}'; {}", suite.name, entry.name,
                   io::suggest(entry.name, io::names_of(suite.parameters)));
    }
    if (io::find_named(grid.axes, spec->name) != nullptr) {
      entry.refuse("'{}' is another name for '{}'; keep one", entry.name, spec->name);
    }
    grid.axes.push_back(parse_axis(*spec, entry));
    combinations *= static_cast<double>(grid.axes.back().values.size());
  }
  if (combinations > most_combinations) {
    table.refuse("the grid has {:.0e} combinations, and the limit is {:.0e}; give fewer values",
                 combinations, most_combinations);
  }
  table.placing_errors([&] { return grid.at(0); });
  return grid;
}

Grid grid_of_one(const gen::Suite& suite, const io::Parameters& parameters) {
  Grid grid{&suite};
  for (auto& [name, value] : without_defaults(suite, suite.complete(parameters)).items) {
    grid.axes.push_back({name, {value}});
  }
  return grid;
}

}  // namespace triplemill::jobs

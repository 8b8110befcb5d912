#include "jobs/study/grid.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::int64_t most_values = 1'000'000;
constexpr double most_combinations = 1e15;

// A list, a single value, or {from, to, step}.
io::Strings value_texts(const io::TomlNode& entry) {
  if (entry.kind != io::TomlNode::Kind::table) return entry.texts();
  entry.allow_only({"from", "to", "step"});
  constexpr std::int64_t largest = std::int64_t{1} << 53;
  const std::int64_t from = entry.require("from").integer(0, largest);
  const std::int64_t to = entry.require("to").integer(from, largest);
  const io::TomlNode* step_node = entry.find("step");
  const std::int64_t step = step_node == nullptr ? 1 : step_node->integer(1, largest);
  if ((to - from) / step >= most_values) {
    entry.refuse("'{}' has more than {} values; use a larger step", entry.name, most_values);
  }
  io::Strings texts;
  for (std::int64_t value = from; value <= to; value += step)
    texts.push_back(std::to_string(value));
  return texts;
}

Axis parse_axis(const gen::ParameterSpec& spec, const io::TomlNode& entry) {
  Axis axis{spec.name};
  for (const std::string& text : value_texts(entry)) {
    entry.placing_errors(
        [&] { axis.values.push_back(spec.parse(text, entry.file.parent_path())); });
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

// Takes the axis of the group parameter out of the others, and makes a part of each of its values.
void divide(Grid& grid) {
  std::vector<io::Value> groups{""};
  if (const Axis* axis = io::find_named(grid.axes, grid.suite->group_parameter)) {
    groups = axis->values;
    grid.axes.erase(grid.axes.begin() + (axis - grid.axes.data()));
  }
  for (const io::Value& group : groups) {
    GridPart part{.group = io::value_text(group), .first = grid.size()};
    for (std::size_t i = 0; i < grid.axes.size(); ++i) {
      if (!part.group.empty() && !grid.suite->applies(part.group, grid.axes[i].name)) continue;
      part.axes.push_back(i);
      part.size *= grid.axes[i].values.size();
    }
    grid.parts.push_back(std::move(part));
  }
}

}  // namespace

std::uint64_t Grid::size() const {
  return parts.empty() ? 0 : parts.back().first + parts.back().size;
}

io::Parameters Grid::at(std::uint64_t index) const {
  const GridPart& part = *(std::ranges::upper_bound(parts, index, {}, &GridPart::first) - 1);
  index -= part.first;
  io::Parameters given;
  if (!part.group.empty()) given.items.push_back({suite->group_parameter, part.group});
  for (auto position = part.axes.rbegin(); position != part.axes.rend(); ++position) {
    const Axis& axis = axes[*position];
    given.items.push_back({axis.name, axis.values[index % axis.values.size()]});
    index /= axis.values.size();
  }
  return suite->complete(given);
}

std::uint64_t Grid::largest_of(const GridPart& part) const {
  std::uint64_t index = 0;
  for (const std::size_t position : part.axes) {
    const std::vector<io::Value>& values = axes[position].values;
    index = index * values.size() + (std::ranges::max_element(values) - values.begin());
  }
  return part.first + index;
}

bool Grid::applies(const io::Parameters& combination, const Axis& axis) const {
  return suite->group_parameter.empty() ||
         suite->applies(combination.text(suite->group_parameter), axis.name);
}

std::string Grid::name_at(std::uint64_t index) const {
  const std::string name = without_defaults(*suite, at(index)).describe();
  return name.empty() ? "defaults" : name;
}

Grid parse_grid(const gen::Suite& suite, const io::TomlNode& table) {
  Grid grid{&suite};
  double combinations = 1;
  for (const io::TomlNode& entry : table.entries()) {
    const gen::ParameterSpec* spec = suite.find_parameter(entry.name);
    if (spec == nullptr && entry.name.size() > 1)
      spec = suite.find_parameter(io::lower_case(entry.name));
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
  divide(grid);
  table.placing_errors([&] { return grid.at(0); });
  return grid;
}

Grid grid_of_one(const gen::Suite& suite, const io::Parameters& parameters) {
  Grid grid{&suite};
  for (auto& [name, value] : without_defaults(suite, suite.complete(parameters)).items) {
    grid.axes.push_back({name, {value}});
  }
  divide(grid);
  return grid;
}

}  // namespace triplemill::jobs

#include "jobs/study/grid.hpp"

#include "gen/sizing.hpp"
#include "io/base/sizes.hpp"
#include "io/text/display.hpp"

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

// What `gen --triples` would pick. It has to be the same for all values of the other axes.
io::Parameters picked_for(const Grid& grid, const io::TomlNode& size) {
  const std::optional<double> triples = io::parse_size(io::trim(size.text()));
  if (!triples || !(*triples >= 1) || *triples > 1e18)
    size.refuse(R"('triples' must be a size such as "500k" or "2.5G", not '{}')", size.text());
  const auto pick = [&](const io::Parameters& given) {
    const gen::Sizing sizing = size.placing_errors([&] {
      return gen::pick_parameters({grid.suite->name, given}, *triples);
    });
    if (std::abs(sizing.triples - *triples) > *triples / 4) {
      size.refuse("{} comes no nearer to {} than {} triples; ask for that", grid.suite->name,
                  size.text(), io::large_count(sizing.triples));
    }
    return sizing.picked;
  };
  io::Parameters first;
  for (const Axis& axis : grid.axes) first.items.push_back({axis.name, axis.values[0]});
  io::Parameters picked = pick(first);
  for (std::size_t i = 0; i < grid.axes.size(); ++i) {
    io::Parameters other = first;
    for (const io::Value& value : grid.axes[i].values) {
      other.items[i].value = value;
      if (other == first || pick(other) == picked) continue;
      size.refuse("the size also depends on '{}'; give that one value, or replace 'triples' by {}",
                  grid.axes[i].name, picked.describe());
    }
  }
  return picked;
}

// Sizes in triples become the values of the suite's own parameters.
void add_sizes(Grid& grid, const io::TomlNode& entry) {
  if (grid.suite->analyse != nullptr)
    entry.refuse("'triples' is not for {}; give '{}'", grid.suite->name,
                 grid.suite->size_parameters[0]);
  std::vector<io::Parameters> picks;
  for (const io::TomlNode& size : entry.elements()) picks.push_back(picked_for(grid, size));
  if (picks.empty()) entry.refuse("'triples' has no values; give it at least one");
  std::size_t combinations = 1;
  for (const gen::ParameterSpec& spec : grid.suite->parameters) {
    Axis axis{spec.name};
    bool is_picked = false;
    for (const io::Parameters& pick : picks) {
      const io::Parameter* item = io::find_named(pick.items, spec.name);
      is_picked = is_picked || item != nullptr;
      const std::optional<io::Value> value = item != nullptr ? item->value : spec.fallback;
      if (value && std::ranges::find(axis.values, *value) == axis.values.end())
        axis.values.push_back(*value);
    }
    if (!is_picked) continue;
    combinations *= axis.values.size();
    grid.axes.push_back(std::move(axis));
  }
  if (combinations == picks.size()) return;
  io::Strings described;
  for (const io::Parameters& pick : picks) described.push_back(pick.describe());
  entry.refuse("these sizes make no grid ({}); replace 'triples' by the parameters that you want",
               io::join(described, "; "));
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
  // A suite may have a parameter of this name.
  const io::TomlNode* sizes =
      suite.find_parameter("triples") == nullptr ? table.find("triples") : nullptr;
  for (const io::TomlNode& entry : table.entries()) {
    if (&entry == sizes) continue;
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
  if (sizes != nullptr) {
    add_sizes(grid, *sizes);
    combinations *= static_cast<double>(sizes->elements().size());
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

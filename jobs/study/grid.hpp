// The datasets of a study: every combination of the values given for each parameter.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gen/core/suite.hpp"
#include "io/text/toml.hpp"

namespace triplemill::jobs {

struct Axis {
  std::string name;
  std::vector<io::Value> values;
};

/// The combinations of one group, such as a pattern; or all of them, where a suite has no groups.
struct GridPart {
  std::string group;
  /// Positions among the grid's axes: those that apply to the group.
  std::vector<std::size_t> axes;
  std::uint64_t first = 0;
  std::uint64_t size = 1;
};

/// The combinations are numbered, part after part, and never all built. The last axis changes
/// fastest.
struct Grid {
  const gen::Suite* suite = nullptr;
  /// Without that of the suite's group parameter.
  std::vector<Axis> axes;
  std::vector<GridPart> parts;

  [[nodiscard]] std::uint64_t size() const;
  /// With the suite's defaults for the parameters that have no axis.
  [[nodiscard]] io::Parameters at(std::uint64_t index) const;
  /// The parameters that differ from their defaults. A dataset has this name in every study.
  [[nodiscard]] std::string name_at(std::uint64_t index) const;
  /// The combination with the largest number on each axis, where a size out of reach would show.
  [[nodiscard]] std::uint64_t largest_of(const GridPart& part) const;
  [[nodiscard]] bool applies(const io::Parameters& combination, const Axis& axis) const;
};

Grid parse_grid(const gen::Suite& suite, const io::TomlNode& table);
Grid grid_of_one(const gen::Suite& suite, const io::Parameters& parameters);

}  // namespace triplemill::jobs

// The datasets of a study: every combination of the values given for each parameter.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gen/suite.hpp"
#include "io/settings.hpp"

namespace triplemill::jobs {

struct Axis {
  std::string name;
  std::vector<io::Value> values;
};

/// The combinations are numbered and never all built. The last axis changes fastest.
struct Grid {
  const gen::Suite* suite = nullptr;
  std::vector<Axis> axes;

  [[nodiscard]] std::uint64_t size() const;
  /// With the suite's defaults for the parameters that have no axis.
  [[nodiscard]] io::Parameters at(std::uint64_t index) const;
  /// The parameters that differ from their defaults. A dataset has this name in every study.
  [[nodiscard]] std::string name_at(std::uint64_t index) const;
};

Grid parse_grid(const gen::Suite& suite, const io::Setting& table);
Grid grid_of_one(const gen::Suite& suite, const io::Parameters& parameters);

}  // namespace triplemill::jobs

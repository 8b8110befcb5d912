// Picks the parameters that give a dataset a wanted size.
#pragma once

#include "gen/core/suite.hpp"
#include "io/dataset/manifest.hpp"

namespace triplemill::gen {

struct Sizing {
  /// What to add to the parameters that were given.
  io::Parameters picked;
  /// The estimate with them.
  double triples = 0;
  /// For `prepare_generator`, where one was made that suits the format.
  std::unique_ptr<InputAnalysis> analysis;
};

/// Scripts rely on what this picks, so it is as frozen as the triples are.
Sizing pick_parameters(io::Recipe given, double triples);

}  // namespace triplemill::gen

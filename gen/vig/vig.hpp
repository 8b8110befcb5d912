// The suite `vig`: a relational database made larger, and its graph under an R2RML mapping.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen::vig {

Suite suite();

/// What a study has to know of the inputs before it makes a dataset of them.
struct Inputs {
  /// Of each input that is given.
  std::vector<io::Parameter> checksums;
  /// The seed database, as every dataset holds it.
  ExtraFile seed_file;
  std::uint64_t seed_rows = 0;
};

/// Reads them without the analysis, which takes far longer.
Inputs read_inputs(const io::Parameters& parameters);

}  // namespace triplemill::gen::vig

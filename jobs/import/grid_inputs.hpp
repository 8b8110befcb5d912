// The inputs that a [grid] names, such as a seed database and its mapping.
//
// A dataset's parameters hold their checksums. `run` finds those once, and notes them at the end
// of the study's text, from which the other ranks and later analyses take them.
#pragma once

#include "gen/core/suite.hpp"
#include "io/text/toml.hpp"

namespace triplemill::jobs {

/// Returns the inputs' paths or URIs, and puts their checksums in their place in `grid`.
std::vector<io::Parameter> take_grid_inputs(const gen::Suite& suite, io::TomlNode& grid,
                                            std::string_view study_text);

/// The lines to append to the study's text.
std::string input_comments(const std::vector<io::Parameter>& checksums);

}  // namespace triplemill::jobs

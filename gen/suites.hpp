// The list of all suites, through which the commands reach them.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen {

const std::vector<Suite>& suites();
const Suite& suite_named(std::string_view name);
/// The same, or the stand-in for a suite that an imported dataset has.
const Suite& suite_of_dataset(std::string_view name);
std::unique_ptr<Generator> make_generator(std::string_view suite, const io::Parameters& given);
/// The generator that can write the dataset. The recipe becomes the one that its manifest holds.
/// An `analysis` of the recipe's inputs spares a second one.
std::unique_ptr<Generator> prepare_generator(io::Recipe& recipe,
                                             std::unique_ptr<InputAnalysis> analysis = {});

/// Whether some suite could have written a shard of this name.
bool is_shard_name(const std::string& file_name);

}  // namespace triplemill::gen

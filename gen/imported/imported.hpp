// What `triplemill import` has made of the user's files, as a suite that cannot generate anything.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen::imported {

inline constexpr std::string_view suite_name = "import";
/// The dataset's table of the files that it was made of.
inline constexpr std::string_view table_of_files = "imported.csv";

const Suite& suite();

}  // namespace triplemill::gen::imported

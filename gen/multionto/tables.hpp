// The CSV files that describe a web: its ontologies, and the constructors asked for and made.
#pragma once

#include "gen/multionto/web/web.hpp"

namespace triplemill::gen::multionto {

inline constexpr std::string_view constructors_file = "constructors.csv";

std::vector<ExtraFile> tables_of(const Web& web);

}  // namespace triplemill::gen::multionto

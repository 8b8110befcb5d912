// A web as files: its ontologies in N-Triples, and the tables that describe them.
#pragma once

#include "gen/multionto/web.hpp"

namespace triplemill::gen::multionto {

inline constexpr std::string_view constructors_file = "constructors.csv";

std::vector<Ontology> ontologies_of(const Web& web);
std::vector<ExtraFile> tables_of(const Web& web);

}  // namespace triplemill::gen::multionto

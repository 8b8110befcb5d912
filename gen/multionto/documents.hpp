// A web's ontologies and mappings in N-Triples.
#pragma once

#include "gen/multionto/web/web.hpp"

namespace triplemill::gen::multionto {

std::vector<Ontology> ontologies_of(const Web& web);

}  // namespace triplemill::gen::multionto

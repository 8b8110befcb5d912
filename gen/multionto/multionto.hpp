// The multi-ontology benchmark: a synthetic web of ontologies, mappings and sources.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen::multionto {

Suite suite();

}  // namespace triplemill::gen::multionto

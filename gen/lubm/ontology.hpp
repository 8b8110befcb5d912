// The axioms of Univ-Bench, the ontology of the SWAT Lab at Lehigh University.
#pragma once

#include <string>

namespace triplemill::gen::lubm {

std::string ontology_text(const std::string& ontology_iri);

}  // namespace triplemill::gen::lubm

// The Bowlogna ontology, as far as the paper's text and queries describe it.
#pragma once

#include <string>

namespace triplemill::gen::bowlogna {

/// N-Triples.
std::string ontology_text();

}  // namespace triplemill::gen::bowlogna

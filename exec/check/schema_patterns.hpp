// Tells queries about the data from those that may also be about the ontology.
#pragma once

#include <string_view>

namespace triplemill::exec {

/// True for DESCRIBE, a variable as a property or class, and any term of RDF, RDFS or OWL other
/// than rdf:type. In doubt it is true.
bool may_match_schema(std::string_view query);

}  // namespace triplemill::exec

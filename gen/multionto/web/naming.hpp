// Chooses the names in a parse tree so that the axiom is true in the planted model.
#pragma once

#include <set>

#include "gen/multionto/web/axiom.hpp"

namespace triplemill::gen::multionto {

/// Leaves the constructors as they are. Where no name of a side's vocabulary fits, it adds one.
/// `stated` describes the axioms so far, and gains this one. False after a bounded search.
bool name_axiom(Axiom& axiom, const Language& language, std::array<Vocabulary*, 2> vocabularies,
                std::set<std::string>& stated, Random& random);

}  // namespace triplemill::gen::multionto

// The answers to a web's queries: a closure is their lower bound, and the planted model the upper.
#pragma once

#include "gen/multionto/queries.hpp"

namespace triplemill::gen::multionto {

/// It reasons when it is first asked for certain rows. The arguments have to outlive the result.
std::unique_ptr<DerivedAnswers> derive_answers(const Web& web, const Sources& sources,
                                               const std::vector<WalkedQuery>& queries,
                                               std::uint64_t epoch);

}  // namespace triplemill::gen::multionto

// What the rules of a pattern make of the source's RDFS closure, with no store and no reasoner.
#pragma once

#include <optional>

#include "gen/mosto/population.hpp"

namespace triplemill::gen::mosto {

/// Over which data types are inferred.
enum class Reasoning { none, source, source_and_target };

/// Sends the triples of one rule, or of all. A triple may come more than once.
void derive_target(const Pattern& pattern, const Population& population,
                   std::optional<std::size_t> only_rule, Reasoning reasoning,
                   const io::RowSink& sink);

}  // namespace triplemill::gen::mosto

// Queries made by walking the graph of a source, which is therefore their witness.
#pragma once

#include "gen/multionto/sources.hpp"

namespace triplemill::gen::multionto {

struct WalkedQuery {
  Query query;
  /// Its triple patterns, in which a variable stands as its name.
  std::vector<Edge> patterns;
};

/// Refuses more patterns than the sources have connected triples.
std::vector<WalkedQuery> walk_queries(const Sources& sources, const io::Parameters& parameters);

}  // namespace triplemill::gen::multionto

// LUBM's updates, which add and remove departments of the universities that follow the dataset's,
// and its queries about other departments than the first.
#pragma once

#include <memory>

#include "gen/core/variations.hpp"

namespace triplemill::gen::lubm {

struct Extent {
  std::uint64_t first = 0;
  std::uint64_t universities = 0;
  std::uint32_t random_seed = 0;
  std::string ontology_iri;
  bool is_entailed = false;
};

std::unique_ptr<Variations> make_variations(Extent extent);

}  // namespace triplemill::gen::lubm

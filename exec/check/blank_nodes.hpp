// Compares rows with blank nodes up to a renaming of those.
//
// Rows are first matched by their shape, which is the row without its labels. That leaves the
// question whether the same rows share a blank node on both sides. Rows that are linked in this way
// form a component. Colour refinement gives each component a hash that does not depend on labels:
// a node's colour is hashed again and again from the colours of the rows that it stands in. That
// is exact for trees. Where a component has a cycle and nodes of one colour remain, each of them is
// also singled out in turn. Equal components always get one hash.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "exec/check/matching.hpp"

namespace triplemill::exec {

class BlankNodeRows {
 public:
  /// Returns false, and adds nothing, for a row that it has already.
  bool add(const HashedRow& shape, std::span<const std::uint64_t> labels);

  /// For two sets of rows with the same shapes: how many rows lie in components that the other
  /// lacks. It is 0 if the shapes differ, since then rows are missing or wrong anyway.
  [[nodiscard]] std::uint64_t mislinked_rows(const BlankNodeRows& expected) const;

 private:
  /// Returns each component's hash once for each of its rows, sorted.
  [[nodiscard]] std::vector<std::uint64_t> component_hashes(
      std::span<const std::size_t> order, std::span<const std::uint64_t> shapes) const;

  Rows shapes_;
  /// For each row, the numbers of its nodes.
  std::vector<std::vector<std::size_t>> nodes_;
  std::unordered_map<std::uint64_t, std::size_t> number_of_label_;
  std::unordered_set<std::uint64_t> seen_;
};

}  // namespace triplemill::exec

// The individuals of a web in one epoch: their nodes, their IRIs, and the elements they stand for.
#pragma once

#include "gen/multionto/reasoner/rules.hpp"
#include "gen/multionto/sources.hpp"

namespace triplemill::gen::multionto {

/// Every individual that a source or an ontology could name has a node, but only some are named.
class Individuals {
 public:
  /// Refuses a web that has more individuals than a node can count.
  Individuals(const Sources& sources, const Rules& rules, std::uint64_t epoch);

  [[nodiscard]] Node count() const { return first_node_.back(); }
  /// For each node, whether a triple or an axiom has its IRI.
  [[nodiscard]] const std::vector<bool>& are_named() const { return is_named_; }
  [[nodiscard]] Node node_of(const Individual& individual) const;
  /// Absent unless it is exactly the IRI of a named individual.
  [[nodiscard]] std::optional<Node> node_of(std::string_view iri) const;
  [[nodiscard]] unsigned element_of(Node node) const;
  /// Keeps the string's memory.
  void write_iri(Node node, std::string& iri) const;

 private:
  /// For each source, and after the last. The nodes before the first are the nominals.
  std::vector<Node> first_node_;
  /// For each block of as many nodes as there are elements.
  std::vector<std::uint32_t> source_of_block_;
  std::vector<std::uint8_t> scramble_of_block_;
  std::vector<bool> is_named_;
};

}  // namespace triplemill::gen::multionto

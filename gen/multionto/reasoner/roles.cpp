#include "gen/multionto/reasoner/roles.hpp"

#include <algorithm>

namespace triplemill::gen::multionto {

Roles::Roles(const std::vector<Vocabulary>& vocabularies, std::span<const Document> documents) {
  RoleId count = 0;
  for (const Vocabulary& vocabulary : vocabularies) {
    first_role_.push_back(count);
    count += 2 * static_cast<RoleId>(vocabulary.properties.size());
  }
  children_.resize(count);
  chains_.resize(count);
  is_transitive_.resize(count);
  below_.resize(count);
  for (const Document& document : documents) {
    for (const Axiom& axiom : document.axioms) read(axiom, document);
  }
}

RoleId Roles::id(std::size_t ontology, const Role& role) const {
  return first_role_[ontology] + 2 * static_cast<RoleId>(role.name) + (role.is_inverse ? 1 : 0);
}

void Roles::read(const Axiom& axiom, const Document& document) {
  const auto role = [&](std::size_t side, std::size_t place = 0) {
    return id(document.ontologies[side], axiom.sides[side].roles[place]);
  };
  switch (axiom.kind) {
    case AxiomKind::equivalent_property:
      include(role(right), role(left));
      [[fallthrough]];
    case AxiomKind::sub_property:
      return include(role(left), role(right));
    case AxiomKind::symmetric:
      return include(role(left), inverted(role(left)));
    case AxiomKind::transitive:
      is_transitive_[role(left)] = true;
      is_transitive_[inverted(role(left))] = true;
      return;
    case AxiomKind::chain:
      chains_[role(right)].push_back({role(left), role(left, 1)});
      chains_[inverted(role(right))].push_back({inverted(role(left, 1)), inverted(role(left))});
      return;
    default:
      return;
  }
}

void Roles::include(RoleId part, RoleId whole) {
  children_[whole].push_back(part);
  children_[inverted(whole)].push_back(inverted(part));
}

const std::vector<RoleId>& Roles::below(RoleId role) const {
  std::vector<RoleId>& found = below_[role];
  if (!found.empty()) return found;
  std::vector<bool> is_found(count());
  is_found[role] = true;
  found.push_back(role);
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const RoleId child : children_[found[next]]) {
      if (!is_found[child]) found.push_back(child);
      is_found[child] = true;
    }
  }
  std::ranges::sort(found);
  return found;
}

bool Roles::is_below(RoleId part, RoleId whole) const {
  return std::ranges::binary_search(below(whole), part);
}

const Automaton& Roles::automaton(RoleId role) const {
  const auto [entry, is_new] = automata_.try_emplace(role);
  if (is_new) add_paths(entry->second, {Automaton::first}, role, {Automaton::last});
  return entry->second;
}

// Only the widest transitive roles need a loop, since it takes the edges of the narrower ones too.
void Roles::add_paths(Automaton& automaton, const States& from, RoleId role,
                      const States& to) const {
  std::vector<RoleId> widest;
  const auto is_covered = [&](RoleId part) {
    return std::ranges::any_of(widest, [&](RoleId whole) { return is_below(part, whole); });
  };
  for (const RoleId part : below(role)) {
    if (!is_transitive_[part] || is_covered(part)) continue;
    std::erase_if(widest, [&](RoleId other) { return is_below(other, part); });
    widest.push_back(part);
  }
  if (!is_covered(role)) add_step(automaton, from, role, to);
  for (const RoleId transitive : widest) {
    States starts = from;
    States ends = to;
    starts.push_back(automaton.states);
    ends.push_back(automaton.states++);
    add_step(automaton, starts, transitive, ends);
  }
}

// The recursion ends because the tiers of a web keep chains from implying the links of a chain.
void Roles::add_step(Automaton& automaton, const States& from, RoleId role,
                     const States& to) const {
  for (const std::uint32_t start : from) {
    for (const std::uint32_t end : to) automaton.transitions.push_back({start, role, end});
  }
  for (const RoleId part : below(role)) {
    for (const auto& [first, second] : chains_[part]) {
      const States middle{automaton.states++};
      add_paths(automaton, from, first, middle);
      add_paths(automaton, middle, second, to);
    }
  }
}

}  // namespace triplemill::gen::multionto

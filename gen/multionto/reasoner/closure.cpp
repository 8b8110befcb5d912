#include "gen/multionto/reasoner/closure.hpp"

#include <algorithm>

#include "io/base/stop.hpp"

namespace triplemill::gen::multionto {
namespace {

constexpr Node no_neighbour = ~Node{0};

}  // namespace

Closure::Closure(const Rules& rules, Node individuals)
    : rules_(rules),
      individuals_(individuals),
      types_(rules),
      edges_(rules.roles.count() / 2),
      is_satisfied_(rules.existentials.size()) {
  states_.reserve(individuals + individuals / 16);
  for (Node node = 0; node < individuals; ++node) states_.push_back({node});
  for (const auto& [owner, node] : rules.nominals) add_member(node, owner);
}

Node Closure::find(Node node) {
  while (states_[node].parent != node) {
    Node& parent = states_[node].parent;
    node = parent = states_[parent].parent;
  }
  return node;
}

void Closure::set_type(Node representative, TypeId type) {
  State& state = states_[representative];
  if (state.type == type) return;
  state.type = type;
  state.changed_at = sweeps_;
  ++changes_;
}

void Closure::extend(Node representative, TypeId more) {
  set_type(representative, types_.joined(states_[representative].type, more));
}

void Closure::add_member(Node node, ClassId id) {
  node = find(node);
  set_type(node, types_.with(states_[node].type, id));
}

void Closure::add_edge(Node subject, RoleId role, Node object) {
  edges_[role / 2].pairs.push_back(role % 2 == 0 ? Pair{subject, object} : Pair{object, subject});
  ++changes_;
}

void Closure::merge(Node a, Node b) {
  a = find(a);
  b = find(b);
  if (a == b) return;
  if (a > b) std::swap(a, b);
  states_[b].parent = a;
  extend(a, states_[b].type);
  // Its new edges have to be swept even if its type stays the same.
  states_[a].changed_at = sweeps_;
  ++changes_;
}

void Closure::saturate() {
  std::vector<Node> neighbours;
  for (std::optional<std::uint64_t> before; before != changes_;) {
    before = changes_;
    while (sweep_edges()) io::throw_if_stop_requested();
    apply_values_and_nominals();
    neighbours.resize(nodes(), no_neighbour);
    for (const Rules::Restriction& limit : rules_.at_most_one) apply_limit(limit, neighbours);
    apply_existentials();
  }
  for (Node node = 0; node < nodes(); ++node) states_[node].parent = find(node);
  for (auto& [pairs, swept] : edges_) {
    std::ranges::sort(pairs);
    pairs.erase(std::ranges::unique(pairs).begin(), pairs.end());
    pairs.shrink_to_fit();
  }
}

// Returns whether a type changed. It also moves the edges of merged nodes to their representatives.
bool Closure::sweep_edges() {
  const std::uint64_t before = changes_;
  const std::uint32_t previous = sweeps_++;
  for (RoleId role = 0; role < rules_.roles.count(); role += 2) {
    TypeId looped = Types::plain;
    for (const Rules::Restriction& test : rules_.loop_tests) {
      if (rules_.roles.is_below(role, test.role) ||
          rules_.roles.is_below(inverted(role), test.role)) {
        looped = types_.with(looped, test.owner);
      }
    }
    auto& [pairs, swept] = edges_[role / 2];
    for (std::size_t edge = 0; edge < pairs.size(); ++edge) {
      const Node subject = find(pairs[edge].subject);
      const Node object = find(pairs[edge].object);
      pairs[edge] = {subject, object};
      if (edge < swept && states_[subject].changed_at < previous &&
          states_[object].changed_at < previous) {
        continue;
      }
      extend(object, types_.passed(states_[subject].type, role));
      extend(subject, types_.passed(states_[object].type, inverted(role)));
      if (subject == object) extend(subject, looped);
    }
    swept = pairs.size();
  }
  return changes_ != before;
}

void Closure::apply_values_and_nominals() {
  for (Node node = 0; node < nodes(); ++node) {
    const State state = states_[node];
    if (state.parent != node || state.applied == state.type) continue;
    states_[node].applied = state.type;
    const auto is_new = [&](ClassId id) {
      return types_.holds(state.type, id) && !(state.applied && types_.holds(*state.applied, id));
    };
    for (const auto& [owner, role, target] : rules_.values) {
      if (is_new(owner)) add_edge(node, role, target.value_or(node));
    }
    for (const auto& [owner, nominal] : rules_.nominals) {
      if (is_new(owner)) merge(node, nominal);
    }
  }
}

// `neighbours` has an empty entry for each node before and after.
void Closure::apply_limit(const Rules::Restriction& limit, std::vector<Node>& neighbours) {
  std::vector<Node> limited;
  for (const RoleId role : rules_.roles.below(limit.role)) {
    for (const auto& [subject, object] : edges(role)) {
      const Node node = find(role % 2 == 0 ? subject : object);
      const Node neighbour = find(role % 2 == 0 ? object : subject);
      if (!is_member(node, limit.owner) || !is_member(neighbour, limit.filler)) continue;
      if (neighbours[node] == no_neighbour) {
        neighbours[node] = neighbour;
        limited.push_back(node);
      }
      merge(neighbours[node], neighbour);
    }
  }
  // A successor that falls under the limit can only be the neighbour that is there already.
  for (std::size_t existential = 0; existential < rules_.existentials.size(); ++existential) {
    const auto [owner, role, filler] = rules_.existentials[existential];
    if (!rules_.roles.is_below(role, limit.role)) continue;
    for (const Node node : limited) {
      if (!is_member(node, owner)) continue;
      if (limit.filler == thing ||
          types_.holds(types_.with(types_.passed(states_[node].type, role), filler),
                       limit.filler)) {
        satisfy(existential, node, neighbours[node]);
      }
    }
  }
  for (const Node node : limited) neighbours[node] = no_neighbour;
}

void Closure::satisfy(std::size_t existential, Node node, Node successor) {
  std::vector<bool>& is_satisfied = is_satisfied_[existential];
  if (node >= is_satisfied.size()) is_satisfied.resize(nodes());
  if (is_satisfied[node]) return;
  is_satisfied[node] = true;
  add_edge(node, rules_.existentials[existential].role, successor);
  add_member(successor, rules_.existentials[existential].filler);
}

Node Closure::unnamed_node(TypeId type) {
  const auto [entry, is_new] = unnamed_.try_emplace(type, nodes());
  if (is_new) {
    states_.push_back({nodes(), type, sweeps_});
    ++changes_;
  }
  return find(entry->second);
}

Closure::Outcome Closure::outcome_of(TypeId type) {
  Outcome outcome{type};
  for (std::size_t existential = 0; existential < rules_.existentials.size(); ++existential) {
    const auto [owner, role, filler] = rules_.existentials[existential];
    if (!types_.holds(outcome.type, owner)) continue;
    const Node successor = unnamed_node(types_.with(types_.passed(outcome.type, role), filler));
    outcome.type =
        types_.joined(outcome.type, types_.passed(states_[successor].type, inverted(role)));
    if (successor < individuals_) outcome.successors.emplace_back(existential, successor);
  }
  return outcome;
}

// The unnamed nodes change from round to round, so no outcome is kept for the next one.
void Closure::apply_existentials() {
  if (rules_.existentials.empty()) return;
  std::vector<Outcome> outcomes(1);
  std::vector<std::uint32_t> places;
  for (Node node = 0; node < nodes(); ++node) {
    if (states_[node].parent != node) continue;
    const TypeId type = states_[node].type;
    if (type >= places.size()) places.resize(types_.count());
    if (places[type] == 0) {
      io::throw_if_stop_requested();
      places[type] = static_cast<std::uint32_t>(outcomes.size());
      outcomes.push_back(outcome_of(type));
    }
    const Outcome& outcome = outcomes[places[type]];
    set_type(node, outcome.type);
    for (const auto& [existential, successor] : outcome.successors) {
      satisfy(existential, node, successor);
    }
  }
}

}  // namespace triplemill::gen::multionto

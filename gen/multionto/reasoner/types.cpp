#include "gen/multionto/reasoner/types.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace triplemill::gen::multionto {
namespace {

constexpr std::size_t sets_per_block = 256;
constexpr std::size_t remembered_extensions = 1 << 17;

std::uint64_t stirred(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15;
  return hash ^ hash >> 32;
}

}  // namespace

Types::Types(const Rules& rules)
    : rules_(rules),
      words_((rules.implications.size() + 63) / 64),
      draft_(words_),
      slots_(sets_per_block),
      extensions_(remembered_extensions) {
  add(thing, draft_);
  store(draft_);
}

void Types::copy(TypeId type, Draft& draft) const {
  draft.assign(sets_[type], sets_[type] + words_);
}

void Types::add(ClassId id, Draft& draft) {
  const auto note = [&](ClassId found) {
    if (holds(draft.data(), found)) return;
    draft[found / 64] |= Word{1} << (found % 64);
    pending_.push_back(found);
  };
  note(id);
  while (!pending_.empty()) {
    const ClassId next = pending_.back();
    pending_.pop_back();
    for (const auto& [other, implied] : rules_.implications[next]) {
      if (holds(draft.data(), other)) note(implied);
    }
  }
}

void Types::add_all(TypeId type, Draft& draft) {
  const Word* set = sets_[type];
  for (std::size_t word = 0; word < words_; ++word) {
    while (const Word missing = set[word] & ~draft[word]) {
      add(static_cast<ClassId>(word * 64 + std::countr_zero(missing)), draft);
    }
  }
}

TypeId Types::store(const Draft& draft) {
  const auto hash =
      static_cast<std::uint32_t>(std::accumulate(draft.begin(), draft.end(), Word{0}, stirred));
  const auto next = [&](std::size_t place) { return (place + 1) & (slots_.size() - 1); };
  std::size_t place = next(hash);
  for (; slots_[place].next_type != 0; place = next(place)) {
    const TypeId known = slots_[place].next_type - 1;
    if (slots_[place].hash == hash && std::equal(draft.begin(), draft.end(), sets_[known])) {
      return known;
    }
  }
  const auto type = static_cast<TypeId>(sets_.size());
  if (type % sets_per_block == 0) blocks_.emplace_back(sets_per_block * words_);
  Word* set = &blocks_.back()[type % sets_per_block * words_];
  std::ranges::copy(draft, set);
  sets_.push_back(set);
  slots_[place] = {hash, type + 1};
  if (2 * sets_.size() <= slots_.size()) return type;
  for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
    if (slot.next_type == 0) continue;
    for (place = next(slot.hash); slots_[place].next_type != 0;) place = next(place);
    slots_[place] = slot;
  }
  return type;
}

TypeId Types::with(TypeId type, ClassId id) {
  if (holds(type, id)) return type;
  Extension& known = extensions_[stirred(0, Word{type} << 32 | id) % remembered_extensions];
  if (known.type != type || known.id != id) {
    copy(type, draft_);
    add(id, draft_);
    known = {type, id, store(draft_)};
  }
  return known.result;
}

TypeId Types::joined(TypeId a, TypeId b) {
  if (a == b || b == plain) return a;
  if (a == plain) return b;
  Word missing = 0;
  for (std::size_t word = 0; word < words_; ++word) missing |= sets_[b][word] & ~sets_[a][word];
  if (missing == 0) return a;
  copy(a, draft_);
  add_all(b, draft_);
  return store(draft_);
}

// Few different sets travel along edges, so `with` remembers nearly every step.
TypeId Types::passed(const Word* set, RoleId role) {
  TypeId result = plain;
  for (const Rules::Restriction& universal : rules_.universals[role]) {
    if (holds(set, universal.owner)) result = with(result, universal.filler);
  }
  return result;
}

// It looks one step ahead, which is enough to bring in the domains of the existentials' roles.
void Types::suppose(TypeId type, ClassId id, Draft& draft) {
  copy(type, draft);
  add(id, draft);
  for (const auto& [owner, role, filler] : rules_.existentials) {
    if (!holds(draft.data(), owner)) continue;
    const TypeId successor = with(passed(draft.data(), role), filler);
    if (holds(successor, nothing)) return add(nothing, draft);
    add_all(passed(successor, inverted(role)), draft);
  }
}

bool Types::has_at_most_one(TypeId type, RoleId role, ClassId filler) {
  const TypeId successor = with(passed(type, role), filler);
  if (holds(successor, nothing)) return true;
  return std::ranges::any_of(rules_.at_most_one, [&](const Rules::Restriction& limit) {
    return holds(type, limit.owner) && holds(successor, limit.filler) &&
           rules_.roles.is_below(role, limit.role);
  });
}

TypeId Types::refined(TypeId type) {
  auto& [first, second] = cases_;
  for (const auto& [owner, options] : rules_.choices) {
    if (!holds(type, owner) || holds(type, options[0]) || holds(type, options[1])) continue;
    suppose(type, options[0], first);
    suppose(type, options[1], second);
    if (holds(first.data(), nothing)) first = second;
    // What all possible cases have in common is closed under the implications, as they are.
    if (!holds(second.data(), nothing)) {
      for (std::size_t word = 0; word < words_; ++word) first[word] &= second[word];
    }
    if (!std::equal(first.begin(), first.end(), sets_[type])) type = store(first);
  }
  for (const auto& [owner, role, filler] : rules_.universal_tests) {
    if (holds(type, owner)) continue;
    suppose(passed(type, role), thing, first);
    if (holds(first.data(), filler) || holds(first.data(), nothing)) type = with(type, owner);
  }
  for (const auto& [owner, role, filler] : rules_.at_most_tests) {
    if (!holds(type, owner) && has_at_most_one(type, role, filler)) type = with(type, owner);
  }
  return type;
}

}  // namespace triplemill::gen::multionto

#include "gen/multionto/reasoner/types.hpp"

#include <algorithm>
#include <bit>

namespace triplemill::gen::multionto {
namespace {

constexpr std::size_t sets_per_block = 256;
constexpr std::size_t smallest_cache = 1 << 14;
constexpr std::size_t largest_cache = 1 << 22;

std::uint64_t stirred(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15;
  return hash ^ hash >> 32;
}

}  // namespace

Types::Types(const Rules& rules, std::size_t individuals)
    : rules_(rules),
      draft_((rules.implications.size() + 63) / 64),
      slots_(sets_per_block),
      cache_(std::bit_ceil(std::clamp(2 * individuals, smallest_cache, largest_cache))) {
  add(thing);
  store_draft();
}

void Types::add(ClassId id) {
  const auto note = [&](ClassId found) {
    if (holds(draft_.data(), found)) return;
    draft_[found / 64] |= Word{1} << (found % 64);
    pending_.push_back(found);
  };
  note(id);
  while (!pending_.empty()) {
    const ClassId next = pending_.back();
    pending_.pop_back();
    for (const auto& [other, implied] : rules_.implications[next]) {
      if (holds(draft_.data(), other)) note(implied);
    }
  }
}

std::size_t Types::slot_of(const Word* set) const {
  std::uint64_t hash = 0;
  for (std::size_t word = 0; word < draft_.size(); ++word) hash = stirred(hash, set[word]);
  for (;; ++hash) {
    const std::size_t slot = hash & (slots_.size() - 1);
    if (slots_[slot] == 0 || std::equal(set, set + draft_.size(), sets_[slots_[slot] - 1])) {
      return slot;
    }
  }
}

TypeId Types::store_draft() {
  TypeId& slot = slots_[slot_of(draft_.data())];
  if (slot != 0) return slot - 1;
  const auto type = static_cast<TypeId>(sets_.size());
  if (type % sets_per_block == 0) blocks_.emplace_back(sets_per_block * draft_.size());
  Word* set = &blocks_.back()[type % sets_per_block * draft_.size()];
  std::ranges::copy(draft_, set);
  sets_.push_back(set);
  slot = type + 1;
  if (2 * sets_.size() > slots_.size()) {
    slots_.assign(4 * slots_.size(), 0);
    for (TypeId old = 0; old <= type; ++old) slots_[slot_of(sets_[old])] = old + 1;
  }
  return type;
}

template <class Extend>
TypeId Types::cached(Cached question, TypeId base, Extend extend) {
  const std::uint64_t hash = stirred(stirred(0, Word{question.first} << 32 | question.second),
                                     static_cast<Word>(question.operation));
  Cached& entry = cache_[hash & (cache_.size() - 1)];
  if (entry.operation != question.operation || entry.first != question.first ||
      entry.second != question.second) {
    std::copy_n(sets_[base], draft_.size(), draft_.begin());
    extend();
    question.result = std::equal(draft_.begin(), draft_.end(), sets_[base]) ? base : store_draft();
    entry = question;
  }
  return entry.result;
}

TypeId Types::with(TypeId type, ClassId id) {
  if (holds(type, id)) return type;
  return cached({Operation::with, type, id}, type, [&] { add(id); });
}

TypeId Types::joined(TypeId a, TypeId b) {
  if (a == b || b == plain) return a;
  if (a == plain) return b;
  return cached({Operation::joined, a, b}, a, [&] {
    for (std::size_t word = 0; word < draft_.size(); ++word) {
      while (const Word missing = sets_[b][word] & ~draft_[word]) {
        add(static_cast<ClassId>(word * 64 + std::countr_zero(missing)));
      }
    }
  });
}

TypeId Types::passed(TypeId type, RoleId role) {
  if (rules_.universals[role].empty()) return plain;
  return cached({Operation::passed, type, role}, plain, [&] {
    for (const Rules::Restriction& universal : rules_.universals[role]) {
      if (holds(type, universal.owner)) add(universal.filler);
    }
  });
}

// It looks one step ahead, which is enough to bring in the domains of the existentials' roles.
TypeId Types::with_unnamed_successors(TypeId type) {
  for (const auto& [owner, role, filler] : rules_.existentials) {
    if (!holds(type, owner)) continue;
    const TypeId successor = with(passed(type, role), filler);
    if (holds(successor, nothing)) return with(type, nothing);
    type = joined(type, passed(successor, inverted(role)));
  }
  return type;
}

// Two closed sets have a closed intersection. An impossible case adds no condition.
TypeId Types::common_part(TypeId a, TypeId b) {
  if (holds(a, nothing)) return b;
  if (holds(b, nothing)) return a;
  for (std::size_t word = 0; word < draft_.size(); ++word) {
    draft_[word] = sets_[a][word] & sets_[b][word];
  }
  return store_draft();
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
  for (const auto& [owner, options] : rules_.choices) {
    if (!holds(type, owner) || holds(type, options[0]) || holds(type, options[1])) continue;
    const TypeId first = with_unnamed_successors(with(type, options[0]));
    type = common_part(first, with_unnamed_successors(with(type, options[1])));
  }
  for (const auto& [owner, role, filler] : rules_.universal_tests) {
    if (holds(type, owner)) continue;
    const TypeId successor = with_unnamed_successors(passed(type, role));
    if (holds(successor, filler) || holds(successor, nothing)) type = with(type, owner);
  }
  for (const auto& [owner, role, filler] : rules_.at_most_tests) {
    if (!holds(type, owner) && has_at_most_one(type, role, filler)) type = with(type, owner);
  }
  return type;
}

}  // namespace triplemill::gen::multionto

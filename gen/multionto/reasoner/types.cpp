#include "gen/multionto/reasoner/types.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "gen/multionto/reasoner/memory.hpp"

namespace triplemill::gen::multionto {
namespace {

constexpr std::size_t sets_per_block = 256;

std::uint64_t stirred(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15;
  return hash ^ hash >> 32;
}

}  // namespace

Types::Types(const Rules& rules)
    : rules_(rules),
      words_((rules.implications.size() + 63) / 64),
      draft_(words_),
      slots_(sets_per_block) {
  draft(thing);
  store_draft();
}

void Types::draft(ClassId id) {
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

void Types::draft_all(TypeId type) {
  const Word* set = sets_[type];
  for (std::size_t word = 0; word < words_; ++word) {
    while (const Word missing = set[word] & ~draft_[word]) {
      draft(static_cast<ClassId>(word * 64 + std::countr_zero(missing)));
    }
  }
}

TypeId Types::store_draft() {
  const auto hash =
      static_cast<std::uint32_t>(std::accumulate(draft_.begin(), draft_.end(), Word{0}, stirred));
  const auto next = [&](std::size_t place) { return (place + 1) & (slots_.size() - 1); };
  std::size_t place = next(hash);
  for (; slots_[place].next_type != 0; place = next(place)) {
    const TypeId known = slots_[place].next_type - 1;
    if (slots_[place].hash == hash && std::equal(draft_.begin(), draft_.end(), sets_[known])) {
      return known;
    }
  }
  const auto type = static_cast<TypeId>(sets_.size());
  if (type % sets_per_block == 0) {
    check_memory(static_cast<double>(sets_.size() * words_ * sizeof(Word)));
    blocks_.emplace_back(sets_per_block * words_);
  }
  Word* set = &blocks_.back()[type % sets_per_block * words_];
  std::ranges::copy(draft_, set);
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

std::vector<ClassId> Types::classes_of(TypeId type) const {
  std::vector<ClassId> classes;
  for (std::size_t word = 0; word < words_; ++word) {
    for (Word bits = sets_[type][word]; bits != 0; bits &= bits - 1) {
      classes.push_back(static_cast<ClassId>(word * 64 + std::countr_zero(bits)));
    }
  }
  return classes;
}

TypeId Types::with(TypeId type, ClassId id) {
  if (holds(type, id)) return type;
  std::copy_n(sets_[type], words_, draft_.begin());
  draft(id);
  return store_draft();
}

TypeId Types::joined(TypeId a, TypeId b) {
  if (a == b || b == plain) return a;
  if (a == plain) return b;
  Word missing = 0;
  for (std::size_t word = 0; word < words_; ++word) missing |= sets_[b][word] & ~sets_[a][word];
  if (missing == 0) return a;
  std::copy_n(sets_[a], words_, draft_.begin());
  draft_all(b);
  return store_draft();
}

// Few different sets of fillers travel along edges, so each is closed only once.
TypeId Types::passed(TypeId type, RoleId role) {
  if (rules_.universals[role].empty()) return plain;
  std::ranges::fill(draft_, 0);
  for (const auto& [owner, filler] : rules_.universals[role]) {
    draft_[filler / 64] |= Word{holds(type, owner)} << (filler % 64);
  }
  const auto [entry, is_new] = closed_fillers_.try_emplace(store_draft());
  if (is_new) {
    std::copy_n(sets_[plain], words_, draft_.begin());
    draft_all(entry->first);
    entry->second = store_draft();
  }
  return entry->second;
}

}  // namespace triplemill::gen::multionto

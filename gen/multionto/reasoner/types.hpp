// Sets of classes, each stored once and closed under the implications.
#pragma once

#include <deque>

#include "gen/multionto/reasoner/rules.hpp"

namespace triplemill::gen::multionto {

/// All the classes that an individual is known to be a member of.
using TypeId = std::uint32_t;

/// Many individuals have the same type, so most operations are answered from a cache.
class Types {
 public:
  /// The type of an individual about which nothing is said.
  static constexpr TypeId plain = 0;

  /// The cache is sized for about this many individuals.
  Types(const Rules& rules, std::size_t individuals);

  [[nodiscard]] std::size_t count() const { return sets_.size(); }
  [[nodiscard]] bool holds(TypeId type, ClassId id) const { return holds(sets_[type], id); }

  TypeId with(TypeId type, ClassId id);
  TypeId joined(TypeId a, TypeId b);
  /// What an individual of this type passes to each of its successors by the role.
  TypeId passed(TypeId type, RoleId role);
  /// With what follows from the rules that are not Horn, as far as the type alone shows it.
  TypeId refined(TypeId type);

 private:
  using Word = std::uint64_t;
  enum class Operation : std::uint32_t { none, with, joined, passed };

  struct Cached {
    Operation operation = Operation::none;
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    TypeId result = 0;
  };

  static bool holds(const Word* set, ClassId id) { return (set[id / 64] >> (id % 64) & 1) != 0; }

  /// Starts the draft as a copy of `base` and lets `extend` add to it, unless the cache knows.
  template <class Extend>
  TypeId cached(Cached question, TypeId base, Extend extend);
  void add(ClassId id);
  [[nodiscard]] std::size_t slot_of(const Word* set) const;
  TypeId store_draft();
  TypeId with_unnamed_successors(TypeId type);
  TypeId common_part(TypeId a, TypeId b);
  bool has_at_most_one(TypeId type, RoleId role, ClassId filler);

  const Rules& rules_;
  std::vector<Word> draft_;
  std::vector<ClassId> pending_;
  std::deque<std::vector<Word>> blocks_;
  std::vector<const Word*> sets_;
  /// A hash table of the sets with open addressing. It holds each type plus one.
  std::vector<TypeId> slots_;
  std::vector<Cached> cache_;
};

}  // namespace triplemill::gen::multionto

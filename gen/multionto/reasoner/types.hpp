// Sets of classes, each stored once and closed under the implications.
#pragma once

#include <unordered_map>

#include "gen/multionto/reasoner/rules.hpp"

namespace triplemill::gen::multionto {

/// All the classes that an individual is known to be a member of.
using TypeId = std::uint32_t;

/// Individuals of the same type share its memory, and the work that depends on the type alone.
class Types {
 public:
  /// The type of an individual about which nothing is said.
  static constexpr TypeId plain = 0;

  explicit Types(const Rules& rules);

  [[nodiscard]] std::size_t count() const { return sets_.size(); }
  [[nodiscard]] bool holds(TypeId type, ClassId id) const { return holds(sets_[type], id); }
  [[nodiscard]] std::vector<ClassId> classes_of(TypeId type) const;

  TypeId with(TypeId type, ClassId id);
  TypeId joined(TypeId a, TypeId b);
  /// What an individual of this type passes to each of its successors by the role.
  TypeId passed(TypeId type, RoleId role);

 private:
  using Word = std::uint64_t;

  struct Slot {
    std::uint32_t hash = 0;
    /// One more than the type, and 0 in a free slot.
    TypeId next_type = 0;
  };

  static bool holds(const Word* set, ClassId id) { return (set[id / 64] >> (id % 64) & 1) != 0; }

  void draft(ClassId id);
  void draft_all(TypeId type);
  TypeId store_draft();

  const Rules& rules_;
  std::size_t words_;
  /// The set that is being made, with a bit for each class.
  std::vector<Word> draft_;
  std::vector<ClassId> pending_;
  std::vector<std::vector<Word>> blocks_;
  std::vector<const Word*> sets_;
  /// A hash table of the sets, with open addressing.
  std::vector<Slot> slots_;
  /// The type that each set of fillers leads to. Such a set is stored like a type, but not closed.
  std::unordered_map<TypeId, TypeId> closed_fillers_;
};

}  // namespace triplemill::gen::multionto

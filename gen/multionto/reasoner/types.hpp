// Sets of classes, each stored once and closed under the implications.
#pragma once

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

  TypeId with(TypeId type, ClassId id);
  TypeId joined(TypeId a, TypeId b);
  /// What an individual of this type passes to each of its successors by the role.
  TypeId passed(TypeId type, RoleId role) { return passed(sets_[type], role); }
  /// With what follows from the rules that are not Horn, as far as the type alone shows it.
  TypeId refined(TypeId type);

 private:
  using Word = std::uint64_t;
  /// A set that is being made. It is stored only if something turns out to have it as its type.
  using Draft = std::vector<Word>;

  struct Slot {
    std::uint32_t hash = 0;
    /// One more than the type, and 0 in a free slot.
    TypeId next_type = 0;
  };

  /// A remembered result of `with`.
  struct Extension {
    TypeId type = plain;
    ClassId id = thing;
    TypeId result = plain;
  };

  static bool holds(const Word* set, ClassId id) { return (set[id / 64] >> (id % 64) & 1) != 0; }

  void copy(TypeId type, Draft& draft) const;
  void add(ClassId id, Draft& draft);
  void add_all(TypeId type, Draft& draft);
  TypeId store(const Draft& draft);
  TypeId passed(const Word* set, RoleId role);
  void suppose(TypeId type, ClassId id, Draft& draft);
  bool has_at_most_one(TypeId type, RoleId role, ClassId filler);

  const Rules& rules_;
  std::size_t words_;
  Draft draft_;
  std::array<Draft, 2> cases_;
  std::vector<ClassId> pending_;
  std::vector<std::vector<Word>> blocks_;
  std::vector<const Word*> sets_;
  /// A hash table of the sets, with open addressing.
  std::vector<Slot> slots_;
  /// By a hash of the question. A newer one replaces an older.
  std::vector<Extension> extensions_;
};

}  // namespace triplemill::gen::multionto

#include "gen/multionto/reasoner/lemmas.hpp"

#include <set>

#include "gen/multionto/reasoner/types.hpp"

namespace triplemill::gen::multionto {
namespace {

class LemmaFinder {
 public:
  explicit LemmaFinder(const Rules& rules) : rules_(rules), types_(rules) {}

  /// It tries the owner alone, and with each class that an option could combine with.
  void split(const OpenConditions::Choice& choice) {
    const TypeId given = types_.with(Types::plain, choice.owner);
    std::set<ClassId> others;
    for (const ClassId option : choice.options) {
      for (const ClassId id : types_.classes_of(supposed(given, option))) {
        if (types_.holds(given, id)) continue;
        for (const auto& [other, implied] : rules_.implications[id]) others.insert(other);
      }
    }
    const TypeId alone = split(choice, thing, given);
    for (const ClassId other : others) split(choice, other, types_.with(alone, other));
  }

  /// A universal restriction follows from a stronger one, such as a range.
  void find_stronger_universals(const Rules::Restriction& wanted) {
    const TypeId successor = types_.passed(Types::plain, wanted.role);
    const auto suffices = [&](ClassId filler) {
      const TypeId type = supposed(successor, filler);
      return types_.holds(type, wanted.filler) || types_.holds(type, nothing);
    };
    if (suffices(thing)) return found.push_back({thing, thing, wanted.owner});
    for (const auto& [owner, filler] : rules_.universals[wanted.role]) {
      if (suffices(filler)) found.push_back({owner, thing, wanted.owner});
    }
  }

  /// A limit follows from a stronger one, such as that of a functional property.
  void find_stronger_limits(const Rules::Restriction& wanted) {
    const TypeId successor = supposed(types_.passed(Types::plain, wanted.role), wanted.filler);
    if (types_.holds(successor, nothing)) return found.push_back({thing, thing, wanted.owner});
    for (const auto& [owner, role, filler] : rules_.at_most_one) {
      if (rules_.roles.is_below(wanted.role, role) && types_.holds(successor, filler)) {
        found.push_back({owner, thing, wanted.owner});
      }
    }
  }

  /// The first two classes of each imply the third.
  std::vector<std::array<ClassId, 3>> found;

 private:
  /// What all possible options imply holds. Returns `given` with that.
  TypeId split(const OpenConditions::Choice& choice, ClassId other, TypeId given) {
    TypeId first = supposed(given, choice.options[0]);
    TypeId second = supposed(given, choice.options[1]);
    if (types_.holds(first, nothing)) first = second;
    if (types_.holds(second, nothing)) second = first;
    for (const ClassId id : types_.classes_of(first)) {
      if (!types_.holds(second, id) || types_.holds(given, id)) continue;
      found.push_back({choice.owner, other, id});
      given = types_.with(given, id);
    }
    return given;
  }

  // It looks one step ahead, which is enough to bring in the domains of the existentials' roles.
  TypeId supposed(TypeId type, ClassId supposition) {
    type = types_.with(type, supposition);
    for (const auto& [owner, role, filler] : rules_.existentials) {
      if (!types_.holds(type, owner)) continue;
      const TypeId successor = types_.with(types_.passed(type, role), filler);
      if (types_.holds(successor, nothing)) return types_.with(type, nothing);
      type = types_.joined(type, types_.passed(successor, inverted(role)));
    }
    return type;
  }

  const Rules& rules_;
  Types types_;
};

}  // namespace

void add_lemmas(const OpenConditions& open, Rules& rules) {
  LemmaFinder finder(rules);
  for (const OpenConditions::Choice& choice : open.choices) finder.split(choice);
  for (const Rules::Restriction& wanted : open.universals) finder.find_stronger_universals(wanted);
  for (const Rules::Restriction& wanted : open.limits) finder.find_stronger_limits(wanted);
  for (const auto& [a, b, implied] : finder.found) rules.imply(a, b, implied);
}

}  // namespace triplemill::gen::multionto

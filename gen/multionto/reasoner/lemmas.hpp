// Horn consequences of the axioms that are not Horn. They raise the lower bound of the answers.
#pragma once

#include "gen/multionto/reasoner/rules.hpp"

namespace triplemill::gen::multionto {

/// What the rules cannot express. Each class stands for exactly its expression.
struct OpenConditions {
  struct Choice {
    ClassId owner = thing;
    std::array<ClassId, 2> options{};
  };

  /// Each member of the owner is a member of one of the options.
  std::vector<Choice> choices;
  /// Whatever has only successors in the filler is a member of the owner.
  std::vector<Rules::Restriction> universals;
  /// Whatever has at most one successor in the filler is a member of the owner.
  std::vector<Rules::Restriction> limits;
};

/// Adds implications that follow from one or two classes, so the data plays no part in the cost.
void add_lemmas(const OpenConditions& open, Rules& rules);

}  // namespace triplemill::gen::multionto

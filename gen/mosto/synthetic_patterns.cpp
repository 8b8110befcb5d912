// The seven synthetic patterns, over a tree of classes A0, A1, ... in breadth-first order.
#include <array>
#include <cmath>

#include "gen/mosto/pattern_builder.hpp"

namespace triplemill::gen::mosto {
namespace {

using Side = PatternBuilder::Side;

// Each class and each property has a query, and each query a file.
constexpr double most_classes = 200'000;

enum class Shape { root_alone, subclasses, superclasses, related_classes };
enum class Domains { root, spread };

class Tree {
 public:
  Tree(std::string_view name, const Structure& structure)
      : structure_(structure),
        builder_(std::string(name), {{"src", "http://example.org/mosto/source#"},
                                     {"tgt", "http://example.org/mosto/target#"}}) {
    const auto breadth = static_cast<double>(structure.breadth);
    const auto depth = static_cast<double>(structure.levels + 1);
    const double classes =
        breadth == 1 ? depth : std::round((std::pow(breadth, depth) - 1) / (breadth - 1));
    if (classes > most_classes) {
      io::refuse("levels {} and breadth {} make {} classes, and the limit is {}; lower one of them",
                 structure.levels, structure.breadth,
                 std::isinf(classes) ? "more than 1e308" : fmt::format("{:.15g}", classes),
                 most_classes);
    }
    classes_ = static_cast<std::uint64_t>(classes);
  }

  Pattern finish() { return builder_.finish(); }

  void lift_properties() {
    declare(Side::source, Shape::subclasses, Domains::spread);
    declare(Side::target, Shape::subclasses, Domains::root);
    for (std::uint64_t i = 0; i < classes_; ++i) map_class(i, i);
    map_properties(Domains::spread, Domains::root);
  }

  void sink_properties() {
    declare(Side::source, Shape::subclasses, Domains::root);
    declare(Side::target, Shape::subclasses, Domains::spread);
    for (std::uint64_t i = 0; i < classes_; ++i) map_class(i, i);
    map_properties(Domains::root, Domains::spread);
  }

  void extract_subclasses() {
    declare(Side::source, Shape::root_alone, Domains::root);
    declare(Side::target, Shape::subclasses, Domains::spread);
    map_class(0, 0);
    map_properties(Domains::root, Domains::spread);
  }

  void extract_superclasses() {
    declare(Side::source, Shape::root_alone, Domains::root);
    declare(Side::target, Shape::superclasses, Domains::spread);
    map_class(0, 0);
    map_properties(Domains::root, Domains::root);
  }

  void extract_related_classes() {
    declare(Side::source, Shape::root_alone, Domains::root);
    declare(Side::target, Shape::related_classes, Domains::spread);
    const auto variable = [](std::uint64_t i) { return i == 0 ? "?x" : fmt::format("?a{}", i); };
    const auto mints = [&](std::initializer_list<std::uint64_t> classes) {
      io::Strings texts;
      for (const std::uint64_t i : classes) {
        if (i != 0) texts.push_back(fmt::format("{} ?x /A{}", variable(i), i));
      }
      return texts;
    };
    map_class(0, 0);
    for (std::uint64_t i = 1; i < classes_; ++i) {
      builder_.add_rule(
          "?x a src:A0",
          fmt::format("{0} a tgt:A{1} . {2} tgt:p{1} {0}", variable(i), i, variable(parent(i))),
          mints({parent(i), i}));
    }
    for (std::uint64_t j = 0; j < structure_.data_properties; ++j) {
      const std::uint64_t home = domain(j, Domains::spread);
      builder_.add_rule(fmt::format("?x src:d{} ?v . ?x a src:A0", j),
                        fmt::format("{0} a tgt:A{1} . {0} tgt:d{2} ?v", variable(home), home, j),
                        mints({home}));
    }
  }

  void simplify_specialization() {
    declare(Side::source, Shape::subclasses, Domains::spread);
    declare(Side::target, Shape::root_alone, Domains::root);
    for (std::uint64_t i = 0; i < classes_; ++i) map_class(i, 0);
    map_properties(Domains::spread, Domains::root);
  }

  void simplify_related_classes() {
    declare(Side::source, Shape::related_classes, Domains::spread);
    declare(Side::target, Shape::root_alone, Domains::root);
    const io::Strings pair{"?pair ?x /with/ ?y"};
    for (std::uint64_t i = 1; i < classes_; ++i) {
      builder_.add_rule(fmt::format("?x src:p{} ?y . ?x a src:A{} . ?y a src:A{}", i, parent(i), i),
                        "?pair a tgt:A0", pair);
    }
    for (std::uint64_t j = 0; j < structure_.data_properties; ++j) {
      const std::string head = fmt::format("?pair tgt:d{} ?v", j);
      builder_.add_rule(fmt::format("?x src:d{} ?v . ?x ?link ?y", j), head, pair);
      builder_.add_rule(fmt::format("?x ?link ?y . ?y src:d{} ?v", j), head, pair);
    }
  }

 private:
  [[nodiscard]] std::uint64_t parent(std::uint64_t i) const { return (i - 1) / structure_.breadth; }

  // Spread properties go to the classes other than A0 in turn.
  [[nodiscard]] std::uint64_t domain(std::uint64_t property, Domains domains) const {
    return domains == Domains::root || classes_ == 1 ? 0 : 1 + property % (classes_ - 1);
  }

  void declare(Side side, Shape shape, Domains domains) {
    const auto name = [side](char letter, std::uint64_t number) {
      return fmt::format("{}:{}{}", side == Side::source ? "src" : "tgt", letter, number);
    };
    builder_.add_class(side, name('A', 0));
    for (std::uint64_t i = 1; i < classes_ && shape != Shape::root_alone; ++i) {
      const std::string own = name('A', i);
      const std::string above = name('A', parent(i));
      if (shape == Shape::subclasses) builder_.add_class(side, own, above);
      if (shape == Shape::superclasses) builder_.add_class(side, above, own);
      if (shape == Shape::related_classes)
        builder_.add_object_property(side, name('p', i), above, own);
    }
    for (std::uint64_t j = 0; j < structure_.data_properties; ++j) {
      builder_.add_data_property(side, name('d', j), name('A', domain(j, domains)));
    }
  }

  void map_class(std::uint64_t from, std::uint64_t to) {
    builder_.add_rule(fmt::format("?x a src:A{}", from), fmt::format("?x a tgt:A{}", to));
  }

  void map_properties(Domains from, Domains to) {
    for (std::uint64_t j = 0; j < structure_.data_properties; ++j) {
      builder_.add_rule(fmt::format("?x src:d{} ?v . ?x a src:A{}", j, domain(j, from)),
                        fmt::format("?x a tgt:A{} . ?x tgt:d{} ?v", domain(j, to), j));
    }
  }

  Structure structure_;
  std::uint64_t classes_ = 0;
  PatternBuilder builder_;
};

struct Definition {
  std::string_view name;
  void (Tree::*build)();
};

constexpr std::array<Definition, 7> definitions{{
    {"lift-properties", &Tree::lift_properties},
    {"sink-properties", &Tree::sink_properties},
    {"extract-subclasses", &Tree::extract_subclasses},
    {"extract-superclasses", &Tree::extract_superclasses},
    {"extract-related-classes", &Tree::extract_related_classes},
    {"simplify-specialization", &Tree::simplify_specialization},
    {"simplify-related-classes", &Tree::simplify_related_classes},
}};

}  // namespace

const io::Strings& synthetic_pattern_names() {
  static const io::Strings names = io::names_of(definitions);
  return names;
}

Pattern synthetic_pattern(std::string_view name, const Structure& structure) {
  Tree tree(name, structure);
  (tree.*io::find_named(definitions, name)->build)();
  return tree.finish();
}

}  // namespace triplemill::gen::mosto

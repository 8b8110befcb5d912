// Counts, lists and tests the rows that a query's triple patterns have on a closure.
#pragma once

#include <functional>
#include <memory>

#include "gen/multionto/reasoner/reach.hpp"

namespace triplemill::gen::multionto {

/// Connected triple patterns. A term is a variable's number, or after those a constant's.
struct Patterns {
  struct Membership {
    std::size_t term = 0;
    ClassId id = thing;
  };
  /// Its two terms differ.
  struct Link {
    std::size_t subject = 0;
    RoleId role = 0;
    std::size_t object = 0;
  };

  std::size_t variables = 0;
  std::vector<Node> constants;
  std::vector<Membership> memberships;
  std::vector<Link> links;
};

class Matcher {
 public:
  using Sink = std::function<void(std::span<const Node>)>;

  /// Only the individuals that `is_named` marks can be in a row. The closure has to outlive it.
  Matcher(const Closure& closure, const std::vector<bool>& is_named);

  /// It works on representatives, so the time does not depend on how many names they have.
  double count(const Patterns& patterns);
  /// Gives each row once, and holds none of them.
  void list(const Patterns& patterns, const Sink& sink);
  bool matches(const Patterns& patterns, std::span<const Node> row);

 private:
  class Search;

  [[nodiscard]] std::span<const Node> names_of(Node representative) const;
  const std::shared_ptr<const Reach>& reach(RoleId role);
  void reserve_for(const Patterns& patterns);

  const Closure& closure_;
  /// The named individuals in the order of their representatives, and where those of each begin.
  std::vector<Node> names_;
  std::vector<Node> first_name_;
  /// A search keeps its own alive, even if its sink asks about another query.
  std::map<RoleId, std::shared_ptr<const Reach>> reaches_;
  std::size_t bytes_of_reaches_ = 0;
};

}  // namespace triplemill::gen::multionto

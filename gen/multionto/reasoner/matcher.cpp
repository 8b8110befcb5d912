#include "gen/multionto/reasoner/matcher.hpp"

#include <algorithm>
#include <numeric>

#include "io/base/stop.hpp"

namespace triplemill::gen::multionto {
namespace {

constexpr std::size_t most_bytes_of_reaches = std::size_t{512} << 20;

}  // namespace

/// The variables form a depth-first tree, so a pattern joins a variable only to its ancestors and
/// descendants, and the rows of sibling subtrees multiply. Where no pattern leads out of a subtree
/// from below its top, its count depends only on the top's value, and is remembered.
class Matcher::Search {
 public:
  Search(Matcher& matcher, const Patterns& patterns)
      : matcher_(matcher), patterns_(patterns), variables_(patterns.variables) {
    matcher.reserve_for(patterns);
    values_.resize(patterns.variables);
    for (const Node constant : patterns.constants) {
      values_.push_back(matcher.closure_.representative(constant));
    }
    for (const auto& [term, id] : patterns.memberships) variables_[term].classes.push_back(id);
    plan(0);
  }

  /// The rows of the variable's subtree, given the values of its ancestors.
  double count(std::size_t index) {
    double rows = 0;
    const Shared* shared =
        for_each_candidate(index, [&](Node node) { rows += count_with(index, node); });
    return shared == nullptr ? rows : rows + shared->rows;
  }

  /// Tries only values that lead to a row, for the variables from this place in the order on.
  void list(std::size_t place, const Sink& sink) {
    if (place == order_.size()) return list_names(0, sink);
    const std::size_t index = order_[place];
    const auto go_on = [&](Node node) {
      values_[index] = node;
      list(place + 1, sink);
    };
    const Shared* shared = for_each_candidate(index, [&](Node node) {
      if (count_with(index, node) > 0) go_on(node);
    });
    if (shared != nullptr) std::ranges::for_each(shared->nodes, go_on);
  }

 private:
  /// The values that lead to rows, among those that some shared sets have in common.
  struct Shared {
    std::vector<Node> nodes;
    double rows = 0;
  };

  struct Variable {
    std::vector<ClassId> classes;
    /// It is a successor of each of these terms, which are constants or ancestors.
    std::vector<std::pair<std::size_t, std::shared_ptr<const Reach>>> sources;
    std::vector<std::size_t> children;
    /// In the order, counting from 1.
    std::size_t place = 0;
    bool is_self_contained = true;
    /// For each node; negative where it is not known yet.
    std::vector<double> counts;
    std::map<std::vector<std::uint32_t>, Shared> shared;
    /// One of each for every source, kept here to spare allocations.
    std::vector<Reach::Successors> successors;
    std::vector<std::uint32_t> shared_ids;
  };

  /// Returns the earliest place that a pattern of the subtree leads to.
  std::size_t plan(std::size_t index) {
    Variable& variable = variables_[index];
    order_.push_back(index);
    variable.place = order_.size();
    std::size_t earliest = variable.place;
    for (const auto& [subject, role, object] : patterns_.links) {
      if (subject != index && object != index) continue;
      const std::size_t other = subject == index ? object : subject;
      if (other < variables_.size() && variables_[other].place == 0) {
        variable.children.push_back(other);
        const std::size_t reached = plan(other);
        if (reached < variable.place) variable.is_self_contained = false;
        earliest = std::min(earliest, reached);
      } else if (other >= variables_.size() || variables_[other].place < variable.place) {
        variable.sources.emplace_back(other,
                                      matcher_.reach(object == index ? role : inverted(role)));
        if (other < variables_.size()) earliest = std::min(earliest, variables_[other].place);
      }
    }
    if (variable.is_self_contained && !variable.children.empty()) {
      variable.counts.assign(matcher_.closure_.nodes(), -1);
    }
    return earliest;
  }

  double count_with(std::size_t index, Node node) {
    Variable& variable = variables_[index];
    if (!variable.counts.empty() && variable.counts[node] >= 0) return variable.counts[node];
    auto rows = static_cast<double>(matcher_.names_of(node).size());
    for (const ClassId id : variable.classes) {
      if (!matcher_.closure_.is_member(node, id)) return 0;
    }
    values_[index] = node;
    for (const std::size_t child : variable.children) {
      if (rows == 0) break;
      const double below = count(child);
      rows = below == 0 ? 0 : rows * below;
    }
    if (!variable.counts.empty()) variable.counts[node] = rows;
    return rows;
  }

  /// Visits each node that is a successor of all sources, except those that it returns.
  template <class Visit>
  const Shared* for_each_candidate(std::size_t index, Visit visit) {
    Variable& variable = variables_[index];
    if (variable.sources.empty()) {
      for (Node node = 0; node < matcher_.closure_.nodes(); ++node) {
        if (index == 0) io::throw_if_stop_requested();
        if (!matcher_.names_of(node).empty()) visit(node);
      }
      return nullptr;
    }
    std::vector<Reach::Successors>& all = variable.successors;
    all.clear();
    variable.shared_ids.clear();
    for (const auto& [term, reach] : variable.sources) {
      variable.shared_ids.push_back(all.emplace_back(reach->successors(values_[term])).shared_id);
    }
    const Reach::Successors& fewest = *std::ranges::min_element(
        all, {},
        [](const Reach::Successors& some) { return some.own.size() + some.shared.size(); });
    if (!variable.is_self_contained || io::contains(variable.shared_ids, 0U)) {
      for (const Reach::Nodes nodes : {fewest.own, fewest.shared}) {
        for (const Node node : nodes) {
          const auto agrees = [&](const auto& some) {
            return &some == &fewest || some.contains(node);
          };
          if (std::ranges::all_of(all, agrees)) visit(node);
        }
      }
      return nullptr;
    }
    // A node outside the common part of the shared sets is visited for the first source that owns
    // it.
    for (auto source = all.begin(); source != all.end(); ++source) {
      for (const Node node : source->own) {
        if (is_shared_by({all.begin(), source}, node) &&
            std::all_of(source + 1, all.end(),
                        [&](const auto& some) { return some.contains(node); })) {
          visit(node);
        }
      }
    }
    return &common_part(index, fewest.shared);
  }

  static bool is_shared_by(std::span<const Reach::Successors> sources, Node node) {
    return std::ranges::all_of(
        sources, [&](const auto& some) { return std::ranges::binary_search(some.shared, node); });
  }

  const Shared& common_part(std::size_t index, Reach::Nodes candidates) {
    Variable& variable = variables_[index];
    const auto [entry, is_new] = variable.shared.try_emplace(variable.shared_ids);
    if (!is_new) return entry->second;
    for (const Node node : candidates) {
      if (variable.sources.size() > 1 && !is_shared_by(variable.successors, node)) continue;
      const double rows = count_with(index, node);
      if (rows > 0) entry->second.nodes.push_back(node);
      entry->second.rows += rows;
    }
    return entry->second;
  }

  void list_names(std::size_t index, const Sink& sink) {
    if (index == row_.size()) {
      if (++listed_ % 4096 == 0) io::throw_if_stop_requested();
      return sink(row_);
    }
    for (const Node name : matcher_.names_of(values_[index])) {
      row_[index] = name;
      list_names(index + 1, sink);
    }
  }

  Matcher& matcher_;
  const Patterns& patterns_;
  std::vector<Variable> variables_;
  std::vector<std::size_t> order_;
  /// The representative of each term.
  std::vector<Node> values_;
  std::vector<Node> row_ = std::vector<Node>(variables_.size());
  std::uint64_t listed_ = 0;
};

Matcher::Matcher(const Closure& closure, const std::vector<bool>& is_named)
    : closure_(closure), first_name_(closure.nodes() + 2) {
  for (Node node = 0; node < is_named.size(); ++node) {
    if (is_named[node]) ++first_name_[closure.representative(node) + 2];
  }
  std::partial_sum(first_name_.begin(), first_name_.end(), first_name_.begin());
  names_.resize(first_name_.back());
  for (Node node = 0; node < is_named.size(); ++node) {
    if (is_named[node]) names_[first_name_[closure.representative(node) + 1]++] = node;
  }
}

std::span<const Node> Matcher::names_of(Node representative) const {
  return {names_.data() + first_name_[representative],
          names_.data() + first_name_[representative + 1]};
}

const std::shared_ptr<const Reach>& Matcher::reach(RoleId role) {
  if (const auto known = reaches_.find(role); known != reaches_.end()) return known->second;
  auto made = std::make_shared<const Reach>(closure_, role);
  bytes_of_reaches_ += made->bytes();
  return reaches_[role] = std::move(made);
}

void Matcher::reserve_for(const Patterns& patterns) {
  if (bytes_of_reaches_ <= most_bytes_of_reaches) return;
  std::erase_if(reaches_, [&](const auto& entry) {
    const bool is_needed = std::ranges::any_of(patterns.links, [&](const Patterns::Link& link) {
      return link.role / 2 == entry.first / 2;
    });
    if (!is_needed) bytes_of_reaches_ -= entry.second->bytes();
    return !is_needed;
  });
}

double Matcher::count(const Patterns& patterns) { return Search(*this, patterns).count(0); }

void Matcher::list(const Patterns& patterns, const Sink& sink) {
  Search(*this, patterns).list(0, sink);
}

bool Matcher::matches(const Patterns& patterns, std::span<const Node> row) {
  const auto value = [&](std::size_t term) {
    return closure_.representative(term < row.size() ? row[term]
                                                     : patterns.constants[term - row.size()]);
  };
  return std::ranges::all_of(patterns.memberships,
                             [&](const Patterns::Membership& membership) {
                               return closure_.is_member(value(membership.term), membership.id);
                             }) &&
         std::ranges::all_of(patterns.links, [&](const Patterns::Link& link) {
           if (!reaches_.contains(link.role)) reserve_for(patterns);
           return reach(link.role)->successors(value(link.subject)).contains(value(link.object));
         });
}

}  // namespace triplemill::gen::multionto

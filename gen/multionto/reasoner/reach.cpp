#include "gen/multionto/reasoner/reach.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "io/base/error.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::multionto {
namespace {

using Vertex = std::uint32_t;

/// The product of a closure's edges with an automaton. A vertex is a node in a state from which it
/// can go on, and an arc leads to a vertex or, in the last state, to a node.
class Product {
 public:
  struct Arc {
    std::uint32_t target = 0;
    bool is_last = false;
  };

  Product(const Closure& closure, const Automaton& automaton)
      : nodes_(closure.nodes()), is_vertex_((nodes_ * automaton.states + 63) / 64) {
    const auto for_each_arc = [&](auto visit) {
      for (const auto& [from, step, to] : automaton.transitions) {
        io::throw_if_stop_requested();
        for (const RoleId role : closure.rules().roles.below(step)) {
          for (auto [subject, object] : closure.edges(role)) {
            if (role % 2 != 0) std::swap(subject, object);
            visit(from, subject, to, object);
          }
        }
      }
    };
    for_each_arc([&](std::size_t from, Node subject, std::size_t, Node) {
      const std::size_t place = from * nodes_ + subject;
      is_vertex_[place / 64] |= std::uint64_t{1} << (place % 64);
    });
    std::size_t count = 0;
    for (const std::uint64_t word : is_vertex_) {
      before_.push_back(static_cast<Vertex>(count));
      count += std::popcount(word);
    }
    if (count >> 31 != 0) io::refuse("this web is too large to reason on; ask for fewer sources");
    ends_.resize(count + 2);
    const auto for_each_live_arc = [&](auto visit) {
      for_each_arc([&](std::size_t from, Node subject, std::size_t to, Node object) {
        const auto target = to == Automaton::last ? object : vertex(to, object);
        if (target) visit(*vertex(from, subject), Arc{*target, to == Automaton::last});
      });
    };
    for_each_live_arc([&](Vertex source, Arc) { ++ends_[source + 2]; });
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    arcs_.resize(ends_.back());
    for_each_live_arc([&](Vertex source, Arc arc) { arcs_[ends_[source + 1]++] = arc; });
  }

  [[nodiscard]] std::size_t vertices() const { return ends_.size() - 2; }

  [[nodiscard]] std::optional<Vertex> vertex(std::size_t state, Node node) const {
    const std::size_t place = state * nodes_ + node;
    const std::uint64_t word = is_vertex_[place / 64];
    const std::uint64_t bit = std::uint64_t{1} << (place % 64);
    if ((word & bit) == 0) return std::nullopt;
    return before_[place / 64] + std::popcount(word & (bit - 1));
  }

  [[nodiscard]] std::span<const Arc> arcs(Vertex source) const {
    return {arcs_.data() + ends_[source], arcs_.data() + ends_[source + 1]};
  }

 private:
  std::size_t nodes_;
  /// A bit for each state and node, and for each word the vertices before it.
  std::vector<std::uint64_t> is_vertex_;
  std::vector<Vertex> before_;
  std::vector<std::size_t> ends_;
  std::vector<Arc> arcs_;
};

template <class Value>
void sort_distinct(std::vector<Value>& values) {
  std::ranges::sort(values);
  values.erase(std::ranges::unique(values).begin(), values.end());
}

}  // namespace

/// All vertices of a strongly connected component reach the same nodes. Tarjan's algorithm finds
/// each component after those that it leads to, so its row is the union of rows that are known.
class Reach::Builder {
 public:
  Builder(Reach& reach, const Product& product)
      : reach_(reach), product_(product), marks_(product.vertices()) {}

  std::uint32_t row_from(Vertex start) {
    if (marks_[start].order == 0) enter(start);
    while (!path_.empty()) {
      const Vertex vertex = path_.back().vertex;
      const auto arcs = product_.arcs(vertex);
      std::size_t& next = path_.back().next_arc;
      if (next == arcs.size()) {
        path_.pop_back();
        if (marks_[vertex].lowest == marks_[vertex].order) finish_component(vertex);
      } else if (arcs[next].is_last) {
        ++next;
      } else if (const Mark& target = marks_[arcs[next].target]; target.order == 0) {
        enter(arcs[next].target);
      } else {
        if (target.row == open)
          marks_[vertex].lowest = std::min(marks_[vertex].lowest, target.lowest);
        ++next;
      }
    }
    return marks_[start].row;
  }

 private:
  static constexpr std::uint32_t open = ~std::uint32_t{0};

  struct Mark {
    std::uint32_t order = 0;
    std::uint32_t lowest = 0;
    std::uint32_t row = open;
  };

  struct Visit {
    Vertex vertex = 0;
    std::size_t next_arc = 0;
  };

  void enter(Vertex vertex) {
    marks_[vertex].order = marks_[vertex].lowest = ++entered_;
    path_.push_back({vertex});
    unfinished_.push_back(vertex);
  }

  void finish_component(Vertex root) {
    nodes_.clear();
    parts_.clear();
    const auto first = std::find(unfinished_.rbegin(), unfinished_.rend(), root).base() - 1;
    for (auto member = first; member != unfinished_.end(); ++member) {
      for (const Product::Arc arc : product_.arcs(*member)) {
        if (arc.is_last) {
          nodes_.push_back(arc.target);
        } else if (const std::uint32_t row = marks_[arc.target].row; row != open && row != 0) {
          parts_.push_back(row);
        }
      }
    }
    sort_distinct(parts_);
    const std::uint32_t row =
        nodes_.empty() && parts_.size() < 2 ? (parts_.empty() ? 0 : parts_[0]) : united_row();
    for (auto member = first; member != unfinished_.end(); ++member) marks_[*member].row = row;
    unfinished_.erase(first, unfinished_.end());
  }

  /// A row may own so many nodes beside a shared set. More would be copied to too many other rows,
  /// and with fewer the shared set would be copied too often.
  [[nodiscard]] std::size_t most_own(std::uint32_t shared_id) const {
    return 64 + static_cast<std::size_t>(std::sqrt(reach_.shared_[shared_id].size()));
  }

  std::uint32_t united_row() {
    std::uint32_t largest = 0;
    shared_ids_.clear();
    for (const std::uint32_t part : parts_) {
      const Row& row = reach_.rows_[part];
      nodes_.insert(nodes_.end(), reach_.own_.data() + row.begin,
                    reach_.own_.data() + row.begin + row.size);
      if (row.shared_id != 0) shared_ids_.push_back(row.shared_id);
      if (reach_.shared_[row.shared_id].size() > reach_.shared_[largest].size()) {
        largest = row.shared_id;
      }
    }
    sort_distinct(shared_ids_);
    std::uint32_t shared_id = largest;
    for (const std::uint32_t other : shared_ids_) {
      if (other == largest) continue;
      const std::vector<Node>& set = reach_.shared_[other];
      if (set.size() <= most_own(largest)) {
        nodes_.insert(nodes_.end(), set.begin(), set.end());
        continue;
      }
      const auto [entry, is_new] = unions_.try_emplace({shared_id, other});
      if (is_new) entry->second = enlarged(shared_id, set);
      shared_id = entry->second;
    }
    sort_distinct(nodes_);
    if (shared_id != 0) {
      std::erase_if(nodes_, [&](Node node) {
        return std::ranges::binary_search(reach_.shared_[shared_id], node);
      });
    }
    if (nodes_.size() > most_own(shared_id)) {
      shared_id = enlarged(shared_id, nodes_);
      nodes_.clear();
    }
    // A row includes its parts, so it equals one that has as many nodes beside the same shared set.
    for (const std::uint32_t part : parts_) {
      const Row& row = reach_.rows_[part];
      if (row.shared_id == shared_id && row.size == nodes_.size()) return part;
    }
    reach_.rows_.push_back(
        {reach_.own_.size(), static_cast<std::uint32_t>(nodes_.size()), shared_id});
    reach_.own_.insert(reach_.own_.end(), nodes_.begin(), nodes_.end());
    return static_cast<std::uint32_t>(reach_.rows_.size() - 1);
  }

  std::uint32_t enlarged(std::uint32_t shared_id, Nodes more) {
    io::throw_if_stop_requested();
    std::vector<Node> all;
    std::ranges::set_union(reach_.shared_[shared_id], more, std::back_inserter(all));
    std::vector<std::uint32_t>& alike =
        sets_by_sum_[std::accumulate(all.begin(), all.end(), std::uint64_t{0})];
    for (const std::uint32_t known : alike) {
      if (reach_.shared_[known] == all) return known;
    }
    alike.push_back(static_cast<std::uint32_t>(reach_.shared_.size()));
    reach_.shared_.emplace_back(all.begin(), all.end());
    return alike.back();
  }

  Reach& reach_;
  const Product& product_;
  std::vector<Mark> marks_;
  std::uint32_t entered_ = 0;
  std::vector<Visit> path_;
  std::vector<Vertex> unfinished_;
  /// What the component at hand leads to: nodes, rows, and the shared sets of those rows.
  std::vector<Node> nodes_;
  std::vector<std::uint32_t> parts_;
  std::vector<std::uint32_t> shared_ids_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> unions_;
  std::map<std::uint64_t, std::vector<std::uint32_t>> sets_by_sum_;
};

Reach::Reach(const Closure& closure, RoleId role) : row_of_(closure.nodes()) {
  const Product product(closure, closure.rules().roles.automaton(role));
  Builder builder(*this, product);
  for (Node node = 0; node < closure.nodes(); ++node) {
    const auto start = product.vertex(Automaton::first, node);
    if (start) row_of_[node] = builder.row_from(*start);
  }
  rows_.shrink_to_fit();
  own_.shrink_to_fit();
}

bool Reach::Successors::contains(Node node) const {
  return std::ranges::binary_search(own, node) || std::ranges::binary_search(shared, node);
}

Reach::Successors Reach::successors(Node representative) const {
  const Row& row = rows_[row_of_[representative]];
  return {{own_.data() + row.begin, row.size}, shared_[row.shared_id], row.shared_id};
}

std::size_t Reach::bytes() const {
  std::size_t nodes = row_of_.size() + own_.size();
  for (const std::vector<Node>& set : shared_) nodes += set.size();
  return nodes * sizeof(Node) + rows_.size() * sizeof(Row);
}

}  // namespace triplemill::gen::multionto

#include "exec/check/blank_nodes.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <utility>

#include "io/base/checksum.hpp"

namespace triplemill::exec {
namespace {

using Colours = std::vector<std::uint64_t>;

// The rows that one refinement may visit. Only a vast chain or ring of like nodes needs more.
constexpr std::size_t most_visits = 20'000'000;

std::uint64_t mixed(std::uint64_t a, std::uint64_t b) {
  const std::array<std::uint64_t, 2> both{a, b};
  return io::hash({reinterpret_cast<const char*>(both.data()), sizeof both});
}

std::size_t distinct_count(Colours colours) {
  sort_distinct(colours);
  return colours.size();
}

struct Component {
  std::size_t nodes = 0;
  Colours shapes;
  /// For each row, its nodes, as numbered within the component.
  std::vector<std::vector<std::size_t>> rows;

  // Returns a hash of the stable colours.
  std::uint64_t refine(Colours& colours, std::size_t visits) const {
    for (std::size_t classes = 0, now = distinct_count(colours); now > classes && visits > 0;) {
      Colours next = colours;
      for (std::size_t row = 0; row < rows.size(); ++row) {
        std::uint64_t colour = shapes[row];
        for (const std::size_t node : rows[row]) colour = mixed(colour, colours[node]);
        for (std::size_t i = 0; i < rows[row].size(); ++i) next[rows[row][i]] += mixed(colour, i);
      }
      colours = std::move(next);
      classes = std::exchange(now, distinct_count(colours));
      visits -= std::min(visits, rows.size());
    }
    std::uint64_t sum = 0;
    for (const std::uint64_t colour : colours) sum += mixed(colour, 0);
    return sum;
  }

  [[nodiscard]] std::uint64_t hash() const {
    Colours colours(nodes);
    std::uint64_t sum = refine(colours, most_visits);
    std::size_t links = 0;
    for (const auto& row : rows) links += row.size() - 1;
    if (links < nodes) return sum;

    std::map<std::uint64_t, std::vector<std::size_t>> classes;
    for (std::size_t node = 0; node < nodes; ++node) classes[colours[node]].push_back(node);
    std::span<const std::size_t> smallest;
    for (const auto& [colour, members] : classes) {
      if (members.size() > 1 && (smallest.empty() || members.size() < smallest.size()))
        smallest = members;
    }
    if (smallest.size() * rows.size() > most_visits) return sum;
    for (const std::size_t node : smallest) {
      Colours marked = colours;
      ++marked[node];
      sum += refine(marked, most_visits / smallest.size());
    }
    return sum;
  }
};

}  // namespace

bool BlankNodeRows::add(const HashedRow& shape, std::span<const std::uint64_t> labels) {
  if (!seen_.insert(std::accumulate(labels.begin(), labels.end(), shape.identity(), mixed)).second)
    return false;
  shapes_.width = shape.numbers.size();
  shapes_.add(shape);
  std::vector<std::size_t>& nodes = nodes_.emplace_back();
  for (const std::uint64_t label : labels) {
    nodes.push_back(number_of_label_.try_emplace(label, number_of_label_.size()).first->second);
  }
  return true;
}

std::uint64_t BlankNodeRows::mislinked_rows(const BlankNodeRows& expected) const {
  if (shapes_.size() != expected.shapes_.size()) return 0;
  const std::vector<std::size_t> order = shapes_.sorted_order();
  const std::vector<std::size_t> expected_order = expected.shapes_.sorted_order();
  // Sorted, the rows are in pairs. Both get the same shape, which tells inexact numbers apart too.
  Colours shapes;
  HashedRow last;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const HashedRow row = expected.shapes_[expected_order[i]];
    if (shapes_[order[i]].hash != row.hash) return 0;
    const bool is_alike =
        i > 0 && row.hash == last.hash && may_be_confused(row.numbers, last.numbers);
    shapes.push_back(is_alike ? shapes.back() : i);
    last = row;
  }
  Colours surplus;
  std::ranges::set_difference(component_hashes(order, shapes),
                              expected.component_hashes(expected_order, shapes),
                              std::back_inserter(surplus));
  return surplus.size();
}

Colours BlankNodeRows::component_hashes(std::span<const std::size_t> order,
                                        std::span<const std::uint64_t> shapes) const {
  std::vector<std::size_t> parents(number_of_label_.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](std::size_t node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (const auto& row : nodes_) {
    for (const std::size_t node : row) parents[root_of(node)] = root_of(row[0]);
  }

  std::unordered_map<std::size_t, Component> components;
  std::vector<std::size_t> numbers(parents.size());
  for (std::size_t node = 0; node < numbers.size(); ++node)
    numbers[node] = components[root_of(node)].nodes++;
  for (std::size_t i = 0; i < order.size(); ++i) {
    Component& component = components[root_of(nodes_[order[i]][0])];
    component.shapes.push_back(shapes[i]);
    for (std::size_t& node : component.rows.emplace_back(nodes_[order[i]])) node = numbers[node];
  }
  Colours hashes;
  for (const auto& [root, component] : components)
    hashes.insert(hashes.end(), component.rows.size(), component.hash());
  std::ranges::sort(hashes);
  return hashes;
}

}  // namespace triplemill::exec

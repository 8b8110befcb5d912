#include "jobs/nodes/node_counts.hpp"

#include <set>

namespace triplemill::jobs {
namespace {

constexpr std::int64_t most_nodes = 100'000;

io::Value times(const io::Value& size, std::size_t count) {
  if (const auto* whole = std::get_if<std::int64_t>(&size))
    return *whole * static_cast<std::int64_t>(count);
  return std::get<double>(size) * static_cast<double>(count);
}

}  // namespace

std::size_t NodeCounts::most() const { return counts.empty() ? 1 : std::ranges::max(counts); }

std::vector<std::size_t> NodeCounts::counts_for(const io::Parameters& dataset) const {
  if (counts.empty()) return {0};
  std::vector<std::size_t> fitting = counts;
  std::erase_if(fitting, [&](std::size_t count) {
    return !weak.empty() && std::ranges::none_of(for_one_node, [&](const io::Value& size) {
      return times(size, count) == dataset.at(weak);
    });
  });
  return fitting;
}

io::Parameters NodeCounts::on_one_node(io::Parameters dataset, std::size_t count) const {
  io::Parameter* grown = io::find_named(dataset.items, weak);
  for (const io::Value& size : for_one_node) {
    if (grown == nullptr || times(size, count) != grown->value) continue;
    grown->value = size;
    break;
  }
  return dataset;
}

NodeCounts read_node_counts(const io::TomlNode& study) {
  NodeCounts nodes;
  const io::TomlNode* table = study.find("nodes");
  if (table == nullptr) return nodes;
  if (table->kind != io::TomlNode::Kind::table) {
    table->refuse(
        "'nodes' is a table, such as\n  [nodes]\n  counts = [1, 2, 4]\nand the nodes of the job "
        "are under [slurm]");
  }
  table->allow_only({"counts", "weak", "interface"});
  const io::TomlNode& list = table->require("counts");
  for (const io::TomlNode& entry : list.elements()) {
    const std::size_t count = entry.integer(1, most_nodes);
    if (io::contains(nodes.counts, count)) entry.refuse("{} is listed twice; remove one", count);
    nodes.counts.push_back(count);
  }
  if (nodes.counts.empty()) list.refuse("give a number of nodes, or remove [nodes]");
  nodes.interface = table->text_or("interface");
  if (const io::TomlNode* weak = table->find("weak"); weak != nullptr && !study.find("grid"))
    weak->refuse("weak scaling makes a dataset for each count, so it needs a [grid]");
  return nodes;
}

io::TomlNode with_weak_sizes(const io::TomlNode& study, const gen::Suite& suite, io::TomlNode grid,
                             NodeCounts& nodes) {
  const io::TomlNode* weak = nodes.counts.empty() ? nullptr : study.require("nodes").find("weak");
  if (weak == nullptr) return grid;
  const gen::ParameterSpec* spec = suite.find_parameter(io::lower_case(weak->text()));
  const auto entry = std::ranges::find_if(grid.children, [&](const io::TomlNode& axis) {
    return spec != nullptr && (suite.find_parameter(axis.name) == spec ||
                               suite.find_parameter(io::lower_case(axis.name)) == spec);
  });
  if (spec == nullptr && grid.find(weak->text()) != nullptr) return grid;  // It is refused later.
  if (entry == grid.children.end()) {
    weak->refuse("'weak' names the parameter of [grid] that grows with the nodes; {}",
                 io::suggest(weak->text(), io::names_of(grid.children)));
  }
  if (entry->kind == io::TomlNode::Kind::table)
    entry->refuse("for weak scaling, give '{}' as a number or a list", entry->name);
  nodes.weak = spec->name;
  std::set<io::Value> sizes;
  for (const std::string& text : entry->texts()) {
    const io::Value size =
        entry->placing_errors([&] { return spec->parse(text, entry->file.parent_path()); });
    const double amount =
        spec->is_number() ? io::parse_number(io::value_text(size)).value_or(0) : 0;
    if (amount <= 0 || amount > 1e13 || spec->name == "seed")
      weak->refuse("'{}' = {} is no size that can grow with the nodes", spec->name, text);
    nodes.for_one_node.push_back(size);
    for (const std::size_t count : nodes.counts) sizes.insert(times(size, count));
  }
  entry->kind = io::TomlNode::Kind::list;
  entry->children.clear();
  for (const io::Value& size : sizes)
    entry->children.push_back(
        {entry->name, entry->file, entry->line, io::TomlNode::Kind::scalar, size});
  return grid;
}

void check_node_counts(const io::TomlNode& study, const NodeCounts& nodes,
                       std::span<const exec::System> systems) {
  if (nodes.counts.empty()) return;
  const io::TomlNode& table = study.require("nodes");
  const auto spanning = std::ranges::find_if(systems, &exec::System::is_multi_node);
  if (spanning == systems.end()) {
    table.refuse(
        "no system of the study has multi_node = true; to run scenarios side by side on several "
        "nodes, set 'nodes' under [slurm]");
  }
  if (const io::TomlNode* sampling = study.find("sampling"))
    sampling->refuse("[sampling] draws datasets, and no numbers of nodes; remove it or [nodes]");
  if (const io::TomlNode* sharing = study.find("scenarios_per_node");
      sharing != nullptr && sharing->integer(1, INT64_MAX) > 1)
    sharing->refuse("with [nodes], each system has its nodes to itself; remove this line");
  if (nodes.most() == 1 || spanning->may_open_ports) return;
  table.refuse(
      "on several nodes, {} opens its ports to the network, where others may read its data or "
      "control it; if you accept that, write allow_open_ports = true above the first [heading]",
      spanning->name);
}

void require_a_shard_each(const exec::System& system, const std::string& dataset,
                          std::uint64_t shards, std::size_t nodes) {
  if (shards >= nodes || system.shards != exec::Shards::share || !system.needs_triples) return;
  io::refuse(
      "the dataset {} has {}, too few for {} to share among {} nodes; make it larger, or "
      "lower 'counts'",
      dataset, io::counted(shards, "shard"), system.name, nodes);
}

std::size_t nodes_taken(const exec::System& system, std::size_t count) {
  return system.is_multi_node ? std::max<std::size_t>(count, 1) : 1;
}

}  // namespace triplemill::jobs

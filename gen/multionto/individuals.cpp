#include "gen/multionto/individuals.hpp"

#include <fmt/format.h>

#include <charconv>

#include "gen/multionto/reasoner/memory.hpp"
#include "io/base/error.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::multionto {
namespace {

// The rest of the numbers are left for unnamed nodes.
constexpr std::uint64_t most_individuals = std::uint64_t{1} << 30;
// About the least that a closure and its matcher take for an individual.
constexpr double least_bytes = 100;

void check_count(std::uint64_t individuals) {
  check_memory(least_bytes * static_cast<double>(individuals));
  if (individuals <= most_individuals) return;
  io::refuse(
      "answers can be derived for at most {} individuals, and this web has more; ask for "
      "fewer sources",
      most_individuals);
}

/// Takes the prefix and a number without leading zeros from the front of the text.
std::optional<std::uint64_t> take_number(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return std::nullopt;
  const char* begin = text.data() + prefix.size();
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(begin, text.data() + text.size(), number);
  if (error != std::errc() || (*begin == '0' && end > begin + 1)) return std::nullopt;
  text.remove_prefix(end - text.data());
  return number;
}

}  // namespace

Individuals::Individuals(const Sources& sources, const Rules& rules, std::uint64_t epoch)
    : source_of_block_(rules.first_class.size()), scramble_of_block_(rules.first_class.size()) {
  check_count(sources.count() * element_count);
  first_node_.push_back(nominal_node(rules.first_class.size(), 0));
  for (std::uint32_t source = 0; source < sources.count(); ++source) {
    const auto [copies, scramble] = sources.numbering_of(source);
    source_of_block_.insert(source_of_block_.end(), copies, source);
    scramble_of_block_.insert(scramble_of_block_.end(), copies,
                              static_cast<std::uint8_t>(scramble));
    if (copies > 1) check_count(source_of_block_.size() * element_count);
    first_node_.push_back(static_cast<Node>(source_of_block_.size() * element_count));
  }
  is_named_.resize(count());
  for (const Rules::Nominal& nominal : rules.nominals) is_named_[nominal.node] = true;
  for (std::uint64_t source = 0; source < sources.count(); ++source) {
    io::throw_if_stop_requested();
    for (const Statement& statement : sources.statements_of(source, epoch)) {
      is_named_[node_of(statement.subject)] = true;
      if (statement.kind != Statement::Kind::membership)
        is_named_[node_of(statement.object)] = true;
    }
  }
}

Node Individuals::node_of(const Individual& individual) const {
  const auto number = static_cast<Node>(individual.number);
  return individual.is_nominal ? nominal_node(individual.owner, number)
                               : first_node_[individual.owner] + number;
}

std::optional<Node> Individuals::node_of(std::string_view iri) const {
  if (!iri.starts_with(base_iri)) return std::nullopt;
  iri.remove_prefix(base_iri.size());
  const bool is_nominal = iri.starts_with('o');
  const auto owner = take_number(iri, is_nominal ? "o" : "s");
  const auto number = take_number(iri, "#i");
  if (!owner || !number || !iri.empty() ||
      *owner >= (is_nominal ? first_node_[0] / element_count : first_node_.size() - 1) ||
      *number >= (is_nominal ? element_count : first_node_[*owner + 1] - first_node_[*owner])) {
    return std::nullopt;
  }
  const Node node = node_of(Individual{is_nominal, *owner, *number});
  return is_named_[node] ? std::optional(node) : std::nullopt;
}

unsigned Individuals::element_of(Node node) const {
  return (node % element_count) ^ scramble_of_block_[node / element_count];
}

void Individuals::write_iri(Node node, std::string& iri) const {
  if (node < first_node_[0]) {
    iri = nominal_iri(node / element_count, node % element_count);
    return;
  }
  const std::uint32_t source = source_of_block_[node / element_count];
  iri.assign(base_iri).append("s").append(fmt::format_int(source).c_str());
  iri.append("#i").append(fmt::format_int(node - first_node_[source]).c_str());
}

}  // namespace triplemill::gen::multionto

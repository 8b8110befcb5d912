#include "gen/multionto/sources.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "io/base/stop.hpp"

namespace triplemill::gen::multionto {
namespace {

using io::Piece;

constexpr std::uint64_t million = 1'000'000;
// The paper's 20 % of all sources, among the 27.1 % that hold links.
constexpr std::uint64_t share_that_changes = 738'007;
constexpr std::uint64_t most_links_at_first = 3;
constexpr std::uint64_t most_links = 5;
// Parsers of SPARQL Update hold an operation in memory, and some on their stack.
constexpr std::size_t triples_per_operation = 200;
constexpr std::string_view commits_to = "http://rdfs.org/ns/void#vocabulary";

/// How many of the first `count` belong to a share that is spread evenly, and so is met at any
/// size.
std::uint64_t among_first(std::uint64_t count, std::uint64_t millionths) {
  return (count * millionths + million / 2) / million;
}

bool is_among(std::uint64_t index, std::uint64_t millionths) {
  return among_first(index + 1, millionths) > among_first(index, millionths);
}

std::string individual_iri(std::uint64_t source, std::uint64_t number) {
  return fmt::format("{}s{}#i{}", base_iri, source, number);
}

/// A property and the element of an individual.
using Values = std::vector<std::pair<std::size_t, unsigned>>;

void collect_values(const Expression& node, Values& values) {
  if (node.kind == ClassKind::has_value && !node.role.is_inverse) {
    const Values::value_type value(node.role.name, std::countr_zero(node.individuals));
    if (!io::contains(values, value)) values.push_back(value);
  }
  for (const Expression& operand : node.operands) collect_values(operand, values);
}

}  // namespace

Sources::Sources(const Web& web, const io::Parameters& parameters)
    : random_seed_(parameters.integer("seed")),
      count_(parameters.integer("sources")),
      triples_(parameters.integer("triples")),
      share_with_links_(std::llround(parameters.number("same_as") * million)) {
  // A condition on a value can only be met if some data has that value.
  std::vector<Values> values(web.vocabularies.size());
  for (const Document& document : web.documents) {
    for (const Axiom& axiom : document.axioms) {
      const auto& condition = axiom.sides[left].expression;
      if (condition) collect_values(*condition, values[document.ontologies[left]]);
    }
  }
  for (std::size_t ontology = 0; ontology < values.size(); ++ontology) {
    facts_.push_back(facts_of(web.vocabularies[ontology], ontology, values[ontology]));
  }
}

Sources::Facts Sources::facts_of(const Vocabulary& vocabulary, std::size_t ontology,
                                 const Values& values) {
  Facts facts;
  const auto add = [&](unsigned subject, std::optional<unsigned> object = {}) {
    facts.all.push_back({subject, object, facts.phrases.size() - 1});
  };
  for (std::size_t name = 0; name < vocabulary.classes.size(); ++name) {
    facts.phrases.emplace_back(fmt::format(" <{}type> <{}>", io::rdf, class_iri(ontology, name)));
    facts.meanings.push_back({name});
    for (const unsigned x : elements_of(vocabulary.classes[name])) add(x);
  }
  for (std::size_t name = 0; name < vocabulary.properties.size(); ++name) {
    facts.phrases.emplace_back(fmt::format(" <{}> ", property_iri(ontology, name)));
    facts.meanings.push_back({name});
    for (unsigned x = 0; x < element_count; ++x) {
      // No triple links an individual to itself: Konclude loses such answers.
      const Set others = vocabulary.properties[name].pairs[x] & ~only(x);
      for (const unsigned y : elements_of(others)) add(x, y);
    }
  }
  for (const auto& [name, y] : values) {
    facts.phrases.emplace_back(
        fmt::format(" <{}> <{}>", property_iri(ontology, name), nominal_iri(ontology, y)));
    facts.meanings.push_back({name, y});
    for (const unsigned x : elements_of(inverse_of(vocabulary.properties[name].pairs)[y])) add(x);
  }
  std::ranges::stable_sort(facts.all, {}, &Fact::subject);
  return facts;
}

Sources::Source Sources::source_at(std::uint64_t index) const {
  Source source{{random_seed_, index, for_source}};
  source.ontology = source.random.below(facts_.size());
  source.triples = source.random.between(triples_ - triples_ / 2, triples_ + triples_ / 2);
  source.anchor = source.random.below(facts_[source.ontology].all.size());
  source.scramble = static_cast<unsigned>(source.random.below(element_count));
  return source;
}

// A source has as many copies of the model as it takes to leave half of their facts unsaid, for
// reasoners to find. An individual stands for one element in one copy.
std::uint64_t Sources::copies_in(const Source& source, std::size_t links) const {
  const std::size_t size = facts_[source.ontology].all.size();
  return (2 * (source.triples - links) + size - 1) / size;
}

template <class Visit>
void Sources::for_each_fact(Source source, std::size_t links, std::vector<std::uint64_t>& chosen,
                            Visit visit) const {
  const Facts& facts = facts_[source.ontology];
  const std::size_t size = facts.all.size();
  const std::uint64_t wanted = source.triples - links;
  const std::uint64_t places = copies_in(source, links) * size;
  chosen.assign((places + 63) / 64, 0);
  std::uint64_t taken = 0;
  for (std::uint64_t place = source.anchor; taken < wanted; place = source.random.below(places)) {
    taken += ~chosen[place / 64] >> (place % 64) & 1;
    chosen[place / 64] |= std::uint64_t{1} << (place % 64);
  }
  std::uint64_t copy = 0;
  for (std::size_t word = 0; word < chosen.size(); ++word) {
    for (std::uint64_t bits = chosen[word]; bits != 0; bits &= bits - 1) {
      const std::uint64_t place = word * 64 + std::countr_zero(bits);
      while (place >= (copy + 1) * size) ++copy;
      const Fact& fact = facts.all[place - copy * size];
      const auto number = [&](unsigned x) { return copy * element_count + (x ^ source.scramble); };
      visit(number(fact.subject), facts.phrases[fact.phrase],
            fact.object ? std::optional(number(*fact.object)) : std::nullopt);
    }
  }
}

// A source never loses its last link, so the share of those that have one stays as it is.
Sources::Links Sources::links_of(std::uint64_t source, std::uint64_t epoch) const {
  Links links;
  if (count_ < 2 || !is_among(source, share_with_links_)) return links;
  Random random(random_seed_, source, for_links);
  const auto new_target = [&] {
    std::uint64_t target = source;
    while (target == source || io::contains(links, target)) target = random.below(count_);
    return target;
  };
  const std::uint64_t others = count_ - 1;
  for (auto n = random.between(1, std::min(most_links_at_first, others)); n > 0; --n) {
    links.push_back(new_target());
  }
  if (!is_among(among_first(source, share_with_links_), share_that_changes)) return links;
  for (; epoch > 0; --epoch) {
    enum Change : std::uint64_t { add, remove, redirect };
    std::uint64_t change = random.below(3);
    if (change == remove && links.size() == 1) change = add;
    if (change == add && links.size() == most_links) change = remove;
    if (links.size() == others) change = remove;
    const std::size_t which = random.below(links.size());
    if (change == add) links.push_back(new_target());
    if (change == redirect) links[which] = new_target();
    if (change == remove && links.size() > 1) links.erase(links.begin() + std::ptrdiff_t(which));
  }
  return links;
}

// Both ends stand for the same element.
Statement Sources::link(std::uint64_t from, std::uint64_t to) const {
  const Source target = source_at(to);
  const unsigned element = facts_[target.ontology].all[target.anchor].subject;
  return {.kind = Statement::Kind::same_as,
          .subject = {false, from, element ^ source_at(from).scramble},
          .object = {false, to, element ^ target.scramble}};
}

std::string Sources::link_triple(std::uint64_t from, std::uint64_t to) const {
  const Statement same = link(from, to);
  return fmt::format("<{}> <{}sameAs> <{}>", individual_iri(from, same.subject.number), io::owl,
                     individual_iri(to, same.object.number));
}

void Sources::write(UnitRange sources, std::uint64_t epoch, bool as_quads,
                    io::LineWriter& out) const {
  const Piece opening(fmt::format("<{}s", base_iri));
  const Piece to_individual("#i");
  const Piece space(" ");
  const Piece closing(">");
  const Piece stop(" .\n");
  const Piece commitment(fmt::format("> <{}> <{}o", commits_to, base_iri));
  Piece number;
  Piece stem;
  Piece ending = stop;
  std::vector<Piece> numbers;
  std::vector<std::uint64_t> chosen;
  for (std::uint64_t index = sources.begin; index < sources.end; ++index) {
    const Source source = source_at(index);
    number.set_number(index);
    stem.set(opening, number, to_individual);
    if (as_quads) {
      ending.set(space, opening, number, closing, stop);
      out.line(opening, number, commitment, Piece(std::to_string(source.ontology)), closing, stop);
    }
    const Links first_links = links_of(index, 0);
    for_each_fact(source, first_links.size(), chosen,
                  [&](std::uint64_t subject, const Piece& phrase, auto object) {
                    while (numbers.size() <= (subject | (element_count - 1))) {
                      numbers.emplace_back(fmt::format("{}>", numbers.size()));
                    }
                    if (!object) return out.line(stem, numbers[subject], phrase, ending);
                    out.line(stem, numbers[subject], phrase, stem, numbers[*object], ending);
                  });
    for (const std::uint64_t target : epoch == 0 ? first_links : links_of(index, epoch)) {
      out.line(Piece(link_triple(index, target)), ending);
    }
  }
}

void Sources::write_update(std::uint64_t epoch, bool as_quads, io::LineWriter& out) const {
  out.line(
      Piece(fmt::format("# Epoch {}: owl:sameAs links removed, added and redirected.\n", epoch)));
  bool is_first = true;
  const auto write_operation = [&](const char* verb, io::Strings& lines) {
    if (lines.empty()) return;
    io::throw_if_stop_requested();
    out.line(
        Piece(fmt::format("{}{} DATA {{\n", std::exchange(is_first, false) ? "" : "; ", verb)));
    for (const std::string& line : lines) out.line(Piece(line));
    out.line(Piece("}\n"));
    lines.clear();
  };
  io::Strings removed;
  io::Strings added;
  for (std::uint64_t source = 0; source < count_; ++source) {
    const auto note_missing = [&](const Links& some, const Links& others, io::Strings& lines) {
      for (const std::uint64_t target : some) {
        if (io::contains(others, target)) continue;
        const std::string triple = link_triple(source, target);
        lines.push_back(as_quads ? fmt::format("GRAPH <{}s{}> {{ {} }}\n", base_iri, source, triple)
                                 : triple + " .\n");
      }
    };
    const Links before = links_of(source, epoch - 1);
    const Links after = links_of(source, epoch);
    note_missing(before, after, removed);
    note_missing(after, before, added);
    if (std::max(removed.size(), added.size()) >= triples_per_operation || source + 1 == count_) {
      write_operation("DELETE", removed);
      write_operation("INSERT", added);
    }
  }
}

std::vector<Edge> Sources::edges_of(std::uint64_t source) const {
  std::vector<Edge> edges;
  std::vector<std::uint64_t> chosen;
  for_each_fact(source_at(source), links_of(source, 0).size(), chosen,
                [&](std::uint64_t subject, const Piece& phrase, auto object) {
                  const auto terms = io::split(io::trim(phrase.view()), ' ');
                  const auto iri = [&](std::size_t i) {
                    return std::string(terms[i].substr(1, terms[i].size() - 2));
                  };
                  edges.push_back({individual_iri(source, subject), iri(0),
                                   object ? individual_iri(source, *object) : iri(1)});
                });
  return edges;
}

std::vector<Statement> Sources::statements_of(std::uint64_t source, std::uint64_t epoch) const {
  const Source drawn = source_at(source);
  const Facts& facts = facts_[drawn.ontology];
  std::vector<Statement> statements;
  statements.reserve(drawn.triples + most_links);
  std::vector<std::uint64_t> chosen;
  for_each_fact(drawn, links_of(source, 0).size(), chosen,
                [&](std::uint64_t subject, const Piece& phrase, auto object) {
                  const auto& [name, nominal] = facts.meanings[&phrase - facts.phrases.data()];
                  statements.push_back(
                      {object || nominal ? Statement::Kind::edge : Statement::Kind::membership,
                       drawn.ontology,
                       name,
                       {false, source, subject},
                       nominal ? Individual{true, drawn.ontology, *nominal}
                               : Individual{false, source, object.value_or(0)}});
                });
  for (const std::uint64_t target : links_of(source, epoch)) {
    statements.push_back(link(source, target));
  }
  return statements;
}

Numbering Sources::numbering_of(std::uint64_t source) const {
  const Source drawn = source_at(source);
  return {copies_in(drawn, links_of(source, 0).size()), drawn.scramble};
}

}  // namespace triplemill::gen::multionto

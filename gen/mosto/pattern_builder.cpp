#include "gen/mosto/pattern_builder.hpp"

#include "gen/core/ontology_writer.hpp"

namespace triplemill::gen::mosto {
namespace {

constexpr std::string_view any_link = "?link";

std::vector<std::string_view> words_of(std::string_view triples) {
  std::vector<std::string_view> words = io::split(triples, ' ');
  std::erase(words, ".");
  return words;
}

Index variable_index(Rule& rule, std::string_view name) {
  if (!io::contains(rule.variables, name)) rule.variables.emplace_back(name);
  return static_cast<Index>(std::ranges::find(rule.variables, name) - rule.variables.begin());
}

// The pattern with an open predicate goes last, for engines that keep the order they are given.
std::string block_of(std::string_view triples) {
  const auto words = words_of(triples);
  std::string closed;
  std::string open;
  for (std::size_t i = 0; i < words.size(); i += 3) {
    (words[i + 1] == any_link ? open : closed) +=
        fmt::format("  {} {} {} .\n", words[i], words[i + 1], words[i + 2]);
  }
  return closed + open;
}

std::string ontology_text(const std::string& iri, const Schema& schema) {
  OntologyWriter out(iri, "");
  const auto term = [](const auto& named) { return '<' + named.iri + '>'; };
  const auto class_term = [&](Index index) { return term(schema.classes[index]); };
  for (const Class& type : schema.classes) {
    io::Strings parents;
    for (const Index parent : type.parents) parents.push_back(class_term(parent));
    out.declare_class(term(type), parents);
  }
  for (const Property& property : schema.data_properties) {
    out.declare_data_property({term(property), class_term(*property.domain), "xsd:string"});
  }
  for (const Property& property : schema.object_properties) {
    out.declare_object_property(
        {term(property), class_term(*property.domain), class_term(*property.range)});
  }
  return out.text();
}

}  // namespace

PatternBuilder::PatternBuilder(std::string name, std::map<std::string, std::string> prefixes)
    : pattern_{std::move(name)}, prefixes_(std::move(prefixes)) {}

std::string PatternBuilder::iri_of(std::string_view name) const {
  const auto colon = name.find(':');
  return prefixes_.at(std::string(name.substr(0, colon))) + std::string(name.substr(colon + 1));
}

Index PatternBuilder::class_index(Side side, std::string_view name) {
  std::vector<Class>& classes = schema(side).classes;
  const auto [entry, is_new] = declared_.try_emplace(
      {side, std::string(name)}, Declared{Atom::Kind::type, static_cast<Index>(classes.size())});
  if (is_new) classes.push_back({iri_of(name)});
  return entry->second.index;
}

void PatternBuilder::add_class(Side side, std::string_view name, std::string_view parent) {
  const Index index = class_index(side, name);
  if (parent.empty()) return;
  const Index parent_index = class_index(side, parent);
  schema(side).classes[index].parents.push_back(parent_index);
}

void PatternBuilder::add_data_property(Side side, std::string_view name, std::string_view domain) {
  std::vector<Property>& properties = schema(side).data_properties;
  declared_[{side, std::string(name)}] = {Atom::Kind::value, static_cast<Index>(properties.size())};
  properties.push_back({iri_of(name), class_index(side, domain)});
}

void PatternBuilder::add_object_property(Side side, std::string_view name, std::string_view domain,
                                         std::string_view range) {
  std::vector<Property>& properties = schema(side).object_properties;
  declared_[{side, std::string(name)}] = {Atom::Kind::link, static_cast<Index>(properties.size())};
  properties.push_back({iri_of(name), class_index(side, domain), class_index(side, range)});
}

std::vector<Atom> PatternBuilder::parse_atoms(Side side, std::string_view text, Rule& rule) const {
  const auto words = words_of(text);
  std::vector<Atom> atoms;
  for (std::size_t i = 0; i < words.size(); i += 3) {
    const bool is_type = words[i + 1] == "a";
    const Declared term = words[i + 1] == any_link
                              ? Declared{Atom::Kind::any_link, 0}
                              : declared_.at({side, std::string(words[i + (is_type ? 2 : 1)])});
    atoms.push_back({term.kind, variable_index(rule, words[i]), term.index,
                     is_type ? 0 : variable_index(rule, words[i + 2])});
  }
  return atoms;
}

void PatternBuilder::add_rule(std::string_view body, std::string_view head,
                              const io::Strings& mints) {
  Rule rule;
  rule.body = parse_atoms(Side::source, body, rule);
  for (const std::string& text : mints) {
    const auto words = io::split(text, ' ');
    Mint& mint = rule.mints.emplace_back(Mint{variable_index(rule, words[0])});
    for (const std::string_view word : std::span(words).subspan(1)) {
      mint.parts.push_back(word.starts_with('?') ? Mint::Part{variable_index(rule, word)}
                                                 : Mint::Part{std::nullopt, std::string(word)});
    }
  }
  rule.head = parse_atoms(Side::target, head, rule);
  pattern_.queries.push_back({"", sparql_of(rule, body, head)});
  pattern_.rules.push_back(std::move(rule));
}

std::string PatternBuilder::sparql_of(const Rule& rule, std::string_view body,
                                      std::string_view head) const {
  std::string where = block_of(body);
  if (std::ranges::count(rule.body, Atom::Kind::any_link, &Atom::kind) > 0) {
    where += fmt::format("  {} a <{}ObjectProperty> .\n", any_link, io::owl);
  }
  for (const Mint& mint : rule.mints) {
    io::Strings parts;
    for (const auto& [variable, text] : mint.parts) {
      parts.push_back(variable ? "STR(" + rule.variables[*variable] + ')' : '"' + text + '"');
    }
    where += fmt::format("  BIND(IRI(CONCAT({})) AS {})\n", io::join(parts),
                         rule.variables[mint.variable]);
  }
  const std::string query =
      fmt::format("CONSTRUCT {{\n{}}}\nWHERE {{\n{}}}\n", block_of(head), where);
  std::string prologue;
  for (const auto& [prefix, iri] : prefixes_) {
    if (query.find(' ' + prefix + ':') == std::string::npos) continue;
    prologue += fmt::format("PREFIX {}: <{}>\n", prefix, iri);
  }
  return prologue + query;
}

Pattern PatternBuilder::finish() {
  const std::size_t digits =
      std::max<std::size_t>(2, std::to_string(pattern_.queries.size()).size());
  for (std::size_t i = 0; i < pattern_.queries.size(); ++i) {
    pattern_.queries[i].name = fmt::format("q{:0{}}", i + 1, digits);
  }
  pattern_.ontologies = {
      {"ontology", ontology_text("http://example.org/mosto/source", pattern_.source)},
      {"target", ontology_text("http://example.org/mosto/target", pattern_.target)}};
  return std::move(pattern_);
}

}  // namespace triplemill::gen::mosto

#include "gen/mosto/expected_target.hpp"

#include <array>
#include <set>
#include <unordered_map>

#include "io/base/stop.hpp"

namespace triplemill::gen::mosto {
namespace {

using Kind = Atom::Kind;

// An individual with all the types that RDFS gives it.
struct Known {
  Individual stated;
  std::set<Index> types;
};

void add_with_ancestors(const Schema& schema, Index type, std::set<Index>& types,
                        const std::function<void(Index)>& on_new = {}) {
  for (std::vector<Index> pending{type}; !pending.empty();) {
    const Index next = pending.back();
    pending.pop_back();
    if (!types.insert(next).second) continue;
    if (on_new) on_new(next);
    const std::vector<Index>& parents = schema.classes[next].parents;
    pending.insert(pending.end(), parents.begin(), parents.end());
  }
}

// Takes one individual at a time as the subject of each rule's first atom, and draws the
// individuals that it links to again as they are needed.
class Derivation {
 public:
  Derivation(const Pattern& pattern, const Population& population, Reasoning reasoning,
             const io::RowSink& sink)
      : pattern_(pattern),
        population_(population),
        reasons_over_source_(reasoning != Reasoning::none),
        reasoned_(reasoning == Reasoning::source_and_target),
        sink_(sink) {}

  void run(std::optional<std::size_t> only_rule) {
    for (std::size_t i = 0; i < pattern_.rules.size(); ++i) {
      const Atom& first = pattern_.rules[i].body[0];
      if (only_rule.value_or(i) == i)
        triggers_.insert({{first.kind, first.term}, &pattern_.rules[i]});
    }
    if (reasons_over_source_) collect_range_types();
    for (std::uint64_t number = 0; number < population_.shape().individuals; ++number) {
      io::throw_if_stop_requested();
      known_.clear();
      sent_types_.clear();
      const Known& own = known(number);
      std::set<std::pair<Kind, Index>> keys{{Kind::any_link, 0}};
      for (const Index type : own.types) keys.emplace(Kind::type, type);
      for (const Fact& value : own.stated.values) keys.emplace(Kind::value, value.property);
      for (const Fact& link : own.stated.links) keys.emplace(Kind::link, link.property);
      for (const auto& key : keys) {
        for (auto [entry, end] = triggers_.equal_range(key); entry != end; ++entry) {
          apply(*entry->second, number);
        }
      }
    }
  }

 private:
  // The one thing that an individual cannot know of itself is who links to it.
  void collect_range_types() {
    Individual individual;
    const DataShape& shape = population_.shape();
    for (std::uint64_t number = 0; number < shape.individuals && shape.links > 0; ++number) {
      population_.draw(number, individual);
      for (const Fact& link : individual.links) {
        range_types_.emplace_back(link.object,
                                  *pattern_.source.object_properties[link.property].range);
      }
    }
    std::ranges::sort(range_types_);
  }

  const Known& known(std::uint64_t number) {
    const auto [entry, is_new] = known_.try_emplace(number);
    Known& it = entry->second;
    if (!is_new) return it;
    population_.draw(number, it.stated);
    if (!reasons_over_source_) {
      it.types.insert(it.stated.types.begin(), it.stated.types.end());
      return it;
    }
    const Schema& schema = pattern_.source;
    const auto add = [&](Index type) { add_with_ancestors(schema, type, it.types); };
    std::ranges::for_each(it.stated.types, add);
    for (const Fact& value : it.stated.values) add(*schema.data_properties[value.property].domain);
    for (const Fact& link : it.stated.links) add(*schema.object_properties[link.property].domain);
    for (auto range = std::ranges::lower_bound(range_types_, std::pair(number, Index{0}));
         range != range_types_.end() && range->first == number; ++range) {
      add(range->second);
    }
    return it;
  }

  void apply(const Rule& rule, std::uint64_t number) {
    individuals_.resize(rule.variables.size());
    terms_.resize(rule.variables.size());
    bind(rule.body[0].subject, number);
    match(rule, 0);
  }

  void bind(Index variable, std::uint64_t number) {
    individuals_[variable] = number;
    terms_[variable].set(io::Term::Kind::iri, individual_stem);
    terms_[variable].value += std::to_string(number);
  }

  void match(const Rule& rule, std::size_t position) {
    if (position == rule.body.size()) return conclude(rule);
    const Atom& atom = rule.body[position];
    const Known& subject = known(individuals_[atom.subject]);
    if (atom.kind == Kind::type) {
      if (subject.types.contains(atom.term)) match(rule, position + 1);
      return;
    }
    for (const Fact& fact :
         atom.kind == Kind::value ? subject.stated.values : subject.stated.links) {
      if (atom.kind != Kind::any_link && fact.property != atom.term) continue;
      if (atom.kind == Kind::value) {
        population_.spell(fact, terms_[atom.object]);
      } else {
        bind(atom.object, fact.object);
      }
      match(rule, position + 1);
    }
  }

  void conclude(const Rule& rule) {
    for (const Mint& mint : rule.mints) {
      terms_[mint.variable].set(io::Term::Kind::iri);
      for (const auto& [variable, text] : mint.parts) {
        terms_[mint.variable].value += variable ? terms_[*variable].value : text;
      }
    }
    const Schema& schema = pattern_.target;
    for (const Atom& atom : rule.head) {
      const io::Term& subject = terms_[atom.subject];
      if (atom.kind == Kind::type) {
        send_type(subject, atom.term);
        continue;
      }
      const Property& property =
          (atom.kind == Kind::value ? schema.data_properties : schema.object_properties)[atom.term];
      triple_[2] = terms_[atom.object];
      send(subject, property.iri);
      if (reasoned_) send_type(subject, *property.domain);
      if (reasoned_ && property.range) send_type(terms_[atom.object], *property.range);
    }
  }

  void send_type(const io::Term& subject, Index type) {
    const auto send_one = [&](Index one) {
      triple_[2].set(io::Term::Kind::iri, pattern_.target.classes[one].iri);
      send(subject, rdf_type_);
    };
    if (!reasoned_) return send_one(type);
    add_with_ancestors(pattern_.target, type, sent_types_[subject.value], send_one);
  }

  void send(const io::Term& subject, const std::string& predicate) {
    triple_[0] = subject;
    triple_[1].set(io::Term::Kind::iri, predicate);
    sink_(triple_);
  }

  const Pattern& pattern_;
  const Population& population_;
  bool reasons_over_source_;
  bool reasoned_;
  const io::RowSink& sink_;
  const std::string rdf_type_ = std::string(io::rdf) + "type";
  /// The rules, by their first atom.
  std::multimap<std::pair<Kind, Index>, const Rule*> triggers_;
  std::vector<std::pair<std::uint64_t, Index>> range_types_;
  // These two are forgotten after each individual.
  std::unordered_map<std::uint64_t, Known> known_;
  std::unordered_map<std::string, std::set<Index>> sent_types_;
  /// By variable.
  std::vector<std::uint64_t> individuals_;
  std::vector<io::Term> terms_;
  std::array<io::Term, 3> triple_;
};

}  // namespace

void derive_target(const Pattern& pattern, const Population& population,
                   std::optional<std::size_t> only_rule, Reasoning reasoning,
                   const io::RowSink& sink) {
  Derivation(pattern, population, reasoning, sink).run(only_rule);
}

}  // namespace triplemill::gen::mosto

#include "gen/multionto/answers.hpp"

#include "gen/multionto/individuals.hpp"
#include "gen/multionto/reasoner/matcher.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::multionto {
namespace {

/// A query in the reasoner's numbers, with what its classes and properties are in the model.
struct NumberedQuery {
  Patterns patterns;
  /// One for each membership, and one for each link.
  std::vector<Set> members;
  std::vector<Relation> pairs;
};

/// The ontology and the name in the IRI of a class or property, such as ".../o3#C12".
std::pair<std::size_t, std::size_t> name_in(std::string_view iri) {
  const auto parts = io::split(iri.substr(base_iri.size()), '#');
  return {*io::parse_integer(parts[0].substr(1)), *io::parse_integer(parts[1].substr(1))};
}

class WebAnswers final : public DerivedAnswers {
 public:
  WebAnswers(const Web& web, const Sources& sources, const std::vector<WalkedQuery>& queries,
             std::uint64_t epoch)
      : sources_(sources),
        epoch_(epoch),
        rules_(web.vocabularies, web.documents),
        no_rules_(web.vocabularies, {}),
        individuals_(sources, rules_, epoch) {
    for (const WalkedQuery& query : queries) queries_.push_back(numbered(query, web));
  }

  void certain_rows(std::size_t query, const io::RowSink& sink) const override {
    list(entailed(), query, sink);
  }

  [[nodiscard]] double count_certain_rows(std::size_t query) const override {
    return entailed().count(queries_[query].patterns);
  }

  [[nodiscard]] bool is_certain(std::size_t query, io::Row row) const override {
    return read_row(query, row) && entailed().matches(queries_[query].patterns, nodes_);
  }

  void stated_rows(std::size_t query, const io::RowSink& sink) const override {
    list(stated(), query, sink);
  }

  [[nodiscard]] bool is_exact(std::size_t query) const override {
    return rules_.finds_all_members() &&
           std::ranges::all_of(queries_[query].patterns.links, [&](const Patterns::Link& link) {
             return rules_.finds_all_pairs(link.role);
           });
  }

  [[nodiscard]] bool may_be_right(std::size_t query, io::Row row) const override {
    if (!read_row(query, row)) return false;
    const auto& [patterns, members, pairs] = queries_[query];
    nodes_.insert(nodes_.end(), patterns.constants.begin(), patterns.constants.end());
    const auto element = [&](std::size_t term) { return individuals_.element_of(nodes_[term]); };
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (!has(members[i], element(patterns.memberships[i].term))) return false;
    }
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const Patterns::Link& link = patterns.links[i];
      if (!has(pairs[i][element(link.subject)], element(link.object))) return false;
    }
    return true;
  }

 private:
  /// A closure and its matcher, made when they are first needed.
  struct Graph {
    std::optional<Closure> closure;
    std::optional<Matcher> matcher;
  };

  [[nodiscard]] NumberedQuery numbered(const WalkedQuery& walked, const Web& web) const {
    const io::Strings& variables = walked.query.variables;
    NumberedQuery query{{variables.size()}};
    Patterns& patterns = query.patterns;
    const auto term = [&](const std::string& text) -> std::size_t {
      const auto variable = std::ranges::find(variables, text);
      if (variable != variables.end()) return variable - variables.begin();
      patterns.constants.push_back(individuals_.node_of(text).value());
      return variables.size() + patterns.constants.size() - 1;
    };
    for (const Edge& edge : walked.patterns) {
      const auto [ontology, name] = name_in(edge.is_typing() ? edge.object : edge.predicate);
      if (edge.is_typing()) {
        patterns.memberships.push_back({term(edge.subject), rules_.named_class(ontology, name)});
        query.members.push_back(web.vocabularies[ontology].classes[name]);
      } else {
        patterns.links.push_back(
            {term(edge.subject), rules_.roles.id(ontology, {false, name}), term(edge.object)});
        query.pairs.push_back(web.vocabularies[ontology].properties[name].pairs);
      }
    }
    return query;
  }

  Matcher& entailed() const { return matcher_of(entailed_, true); }
  Matcher& stated() const { return matcher_of(stated_, false); }

  Matcher& matcher_of(Graph& graph, bool with_reasoning) const {
    if (graph.matcher) return *graph.matcher;
    Closure& closure =
        graph.closure.emplace(with_reasoning ? rules_ : no_rules_, individuals_.count());
    for (std::uint64_t source = 0; source < sources_.count(); ++source) {
      io::throw_if_stop_requested();
      for (const auto& [kind, ontology, name, subject, object] :
           sources_.statements_of(source, epoch_)) {
        const Node node = individuals_.node_of(subject);
        if (kind == Statement::Kind::membership) {
          closure.add_member(node, rules_.named_class(ontology, name));
        } else if (kind == Statement::Kind::edge) {
          closure.add_edge(node, rules_.roles.id(ontology, {false, name}),
                           individuals_.node_of(object));
        } else if (with_reasoning) {
          closure.merge(node, individuals_.node_of(object));
        }
      }
    }
    closure.saturate();
    return graph.matcher.emplace(closure, individuals_.are_named());
  }

  void list(Matcher& matcher, std::size_t query, const io::RowSink& sink) const {
    const Patterns& patterns = queries_[query].patterns;
    std::vector<io::Term> row(patterns.variables, {io::Term::Kind::iri});
    std::vector<Node> written(patterns.variables, individuals_.count());
    matcher.list(patterns, [&](std::span<const Node> nodes) {
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (std::exchange(written[i], nodes[i]) != nodes[i]) {
          individuals_.write_iri(nodes[i], row[i].value);
        }
      }
      sink(row);
    });
  }

  /// Into `nodes_`. False unless it has a named individual for each variable.
  bool read_row(std::size_t query, io::Row row) const {
    nodes_.clear();
    for (const io::Term& term : row) {
      if (term.kind != io::Term::Kind::iri && term.kind != io::Term::Kind::untyped) return false;
      const std::optional<Node> node = individuals_.node_of(term.value);
      if (!node) return false;
      nodes_.push_back(*node);
    }
    return nodes_.size() == queries_[query].patterns.variables;
  }

  const Sources& sources_;
  std::uint64_t epoch_;
  Rules rules_;
  /// They number the named classes and properties as `rules_` does.
  Rules no_rules_;
  Individuals individuals_;
  std::vector<NumberedQuery> queries_;
  mutable Graph entailed_;
  mutable Graph stated_;
  mutable std::vector<Node> nodes_;
};

}  // namespace

std::unique_ptr<DerivedAnswers> derive_answers(const Web& web, const Sources& sources,
                                               const std::vector<WalkedQuery>& queries,
                                               std::uint64_t epoch) {
  return std::make_unique<WebAnswers>(web, sources, queries, epoch);
}

}  // namespace triplemill::gen::multionto

// The matcher's shared sets and remembered counts only come into play on graphs with hubs, which
// are too much for a tableau reasoner. Here they meet matrices of bits and nested loops.
#include <bitset>
#include <random>
#include <set>

#include "gen/multionto/reasoner/matcher.hpp"
#include "gen/suites.hpp"
#include "tests/testing.hpp"

namespace triplemill::gen::multionto {
namespace {

constexpr Node node_count = 400;
using Matrix = std::vector<std::bitset<node_count>>;

void add_composition(Matrix& result, const Matrix& first, const Matrix& second) {
  for (Node via = 0; via < node_count; ++via) {
    for (Node node = 0; node < node_count; ++node) {
      if (first[node][via]) result[node] |= second[via];
    }
  }
}

/// P0 is simple and below the transitive P1, and P1 followed by P0 implies P2.
Document three_properties() {
  const auto side = [](std::initializer_list<std::size_t> names) {
    Side made;
    for (const std::size_t name : names) made.roles.push_back({false, name});
    return made;
  };
  return {.axioms = {{AxiomKind::sub_property, {side({0}), side({1})}},
                     {AxiomKind::transitive, {side({1})}},
                     {AxiomKind::chain, {side({1, 0}), side({2})}}}};
}

struct HubGraph {
  explicit HubGraph(unsigned seed) {
    std::mt19937 random(seed);
    const auto below = [&](Node end) { return static_cast<Node>(random() % end); };
    for (Node node = 0; node < node_count; ++node) {
      same[node] = node > 20 && below(10) == 0 ? same[below(node)] : node;
      closure.merge(node, same[node]);
      is_named[node] = below(20) != 0;
      if (below(3) != 0) continue;
      closure.add_member(node, rules.named_class(0, 0));
      members[same[node]] = true;
    }
    const auto add = [&](Node subject, RoleId property, Node object) {
      closure.add_edge(subject, 2 * property, object);
      pairs[property][same[subject]][same[object]] = true;
    };
    for (Node edge = 0; edge < 200; ++edge) add(below(node_count), below(3), below(node_count));
    // Some hubs lead only to the nodes after them, so not everything is one component.
    for (Node hub = 0; hub < 6; ++hub) {
      const RoleId property = below(3);
      for (Node edge = below(200); edge > 0; --edge) add(hub, property, 150 + below(250));
      for (Node edge = below(150); edge > 0; --edge) add(below(hub < 4 ? 150 : 400), property, hub);
    }
    closure.saturate();
    for (Node node = 0; node < node_count; ++node) pairs[1][node] |= pairs[0][node];
    add_composition(pairs[1], pairs[1], pairs[1]);
    add_composition(pairs[2], pairs[1], pairs[0]);
  }

  /// As far as the first `known` variables show.
  [[nodiscard]] bool allows(const Patterns& patterns, const std::vector<Node>& terms,
                            std::size_t known) const {
    const auto is_known = [&](std::size_t term) {
      return term < known || term >= patterns.variables;
    };
    for (const auto& [term, id] : patterns.memberships) {
      if (is_known(term) && !members[same[terms[term]]]) return false;
    }
    for (const auto& [subject, role, object] : patterns.links) {
      if (is_known(subject) && is_known(object) &&
          !pairs[role / 2][same[terms[subject]]][same[terms[object]]]) {
        return false;
      }
    }
    return true;
  }

  [[nodiscard]] double count(const Patterns& patterns, std::vector<Node>& terms,
                             std::size_t known = 0) const {
    if (known == patterns.variables) return 1;
    double rows = 0;
    for (terms[known] = 0; terms[known] < node_count; ++terms[known]) {
      if (is_named[terms[known]] && allows(patterns, terms, known + 1)) {
        rows += count(patterns, terms, known + 1);
      }
    }
    return rows;
  }

  std::vector<Document> documents{three_properties()};
  Rules rules{{{{everything}, std::vector<Property>(3)}}, documents};
  Closure closure{rules, node_count};
  std::vector<Node> same = std::vector<Node>(node_count);
  std::vector<bool> is_named = std::vector<bool>(node_count);
  std::bitset<node_count> members;
  std::vector<Matrix> pairs = std::vector<Matrix>(3, Matrix(node_count));
};

TEST_CASE("the pairs of a role are those of its matrix, in both directions") {
  const HubGraph graph(GENERATE(range(0U, 4U)));
  std::size_t shared_rows = 0;
  for (RoleId role = 0; role < 6; ++role) {
    const Reach reach(graph.closure, role);
    for (Node node = 0; node < node_count; ++node) {
      const auto [own, shared, shared_id] = reach.successors(node);
      std::vector<Node> found;
      std::ranges::merge(own, shared, std::back_inserter(found));
      std::vector<Node> expected;
      const Matrix& pairs = graph.pairs[role / 2];
      for (Node other = 0; other < node_count; ++other) {
        if (role % 2 == 0 ? pairs[node][other] : pairs[other][node]) expected.push_back(other);
      }
      REQUIRE(found == expected);
      if (shared_id != 0 && !own.empty()) ++shared_rows;
    }
  }
  CHECK(shared_rows > 20);
}

TEST_CASE("counting, listing and testing rows agree with nested loops") {
  const HubGraph graph(GENERATE(range(0U, 2U)));
  const ClassId id = graph.rules.named_class(0, 0);
  const Patterns patterns = GENERATE_COPY(values<Patterns>({
      {2, {}, {{1, id}}, {{0, 2, 1}}},
      {2, {}, {}, {{0, 2, 1}, {0, 4, 1}}},
      {2, {}, {}, {{1, 2, 0}, {0, 4, 1}}},
      {3, {}, {{0, id}, {1, id}}, {{0, 0, 1}, {2, 2, 1}}},
      {3, {}, {{0, id}, {1, id}}, {{0, 0, 1}, {1, 2, 2}, {0, 4, 2}}},
      {3, {1}, {{0, id}, {1, id}}, {{0, 2, 3}, {0, 0, 1}, {0, 4, 2}}},
      {2, {2}, {}, {{0, 2, 1}, {2, 2, 1}}},
  }));
  std::vector<Node> terms(patterns.variables);
  terms.insert(terms.end(), patterns.constants.begin(), patterns.constants.end());
  Matcher matcher(graph.closure, graph.is_named);
  const double expected = graph.count(patterns, terms);
  CHECK(matcher.count(patterns) == expected);

  std::set<std::vector<Node>> rows;
  std::size_t faults = 0;
  matcher.list(patterns, [&](std::span<const Node> row) {
    std::ranges::copy(row, terms.begin());
    if (!rows.emplace(row.begin(), row.end()).second) ++faults;
    if (!graph.allows(patterns, terms, row.size()) || !matcher.matches(patterns, row)) ++faults;
    terms[0] = (row[0] + 1) % node_count;
    if (graph.allows(patterns, terms, row.size()) !=
        matcher.matches(patterns, {terms.data(), row.size()})) {
      ++faults;
    }
  });
  CHECK(static_cast<double>(rows.size()) == expected);
  CHECK(faults == 0);
}

Expression class_number(std::size_t name) { return {.name = name}; }

Expression made_of(ClassKind kind, std::vector<Expression> operands) {
  return {.kind = kind, .operands = std::move(operands)};
}

Axiom between(AxiomKind kind, const Expression& first, const Expression& second) {
  return {kind, {Side{first}, Side{second}}};
}

Axiom about_property(AxiomKind kind, const std::optional<Expression>& second = {}) {
  return {kind, {Side{.roles = {Role{}}}, Side{second}}};
}

/// Whether the axioms put a member of C0 into C1.
bool concludes(std::vector<Axiom> axioms) {
  const std::vector<Document> documents{{.axioms = std::move(axioms)}};
  const Rules rules({{std::vector<Set>(4), std::vector<Property>(1)}}, documents);
  Closure closure(rules, element_count + 1);
  closure.add_member(element_count, rules.named_class(0, 0));
  closure.saturate();
  return closure.is_member(closure.representative(element_count), rules.named_class(0, 1));
}

TEST_CASE("conclusions beyond OWL 2 RL are drawn, and only from all of their premises") {
  using enum AxiomKind;
  using enum ClassKind;
  const auto c = class_number;
  const auto sub = [](const Expression& a, const Expression& b) {
    return between(sub_class, a, b);
  };
  const std::vector<std::vector<Axiom>> proofs{
      {sub(c(0), made_of(some_values, {c(2)})), about_property(domain, c(1))},
      {sub(c(0), made_of(min, {})), about_property(range, c(2)), sub(c(2), c(3)),
       sub(made_of(some_values, {c(3)}), c(1))},
      {about_property(reflexive), sub(made_of(has_self, {}), c(1))},
      {sub(c(0), made_of(has_self, {})), about_property(functional),
       sub(c(0), made_of(some_values, {c(1)}))},
      {sub(c(0), made_of(union_of, {c(2), c(3)})), sub(c(2), c(1)), sub(c(3), c(1))},
      {sub(c(2), made_of(union_of, {c(1), c(3)})), sub(c(0), c(2)),
       between(disjoint_class, c(0), c(3))},
      {sub(made_of(complement, {c(2)}), c(1)), between(disjoint_class, c(0), c(2))},
      {sub(made_of(all_values, {c(3)}), c(1)), sub(c(0), made_of(all_values, {c(2)})),
       sub(c(2), c(3))},
      {sub(made_of(max, {}), c(1)), about_property(functional)}};
  for (const std::vector<Axiom>& axioms : proofs) {
    INFO(describe(axioms[0]));
    CHECK(concludes(axioms));
    for (std::size_t missing = 0; missing < axioms.size(); ++missing) {
      std::vector<Axiom> fewer = axioms;
      fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(missing));
      CHECK(!concludes(fewer));
    }
  }
}

TEST_CASE("a generator's answers are the certain rows of epoch 0, and hold the witness") {
  const auto generator = make_generator("multionto", {{{"ontologies", "5"}, {"sources", "40"}}});
  const auto derived = generator->derive(0);
  const std::vector<Query> queries = generator->queries();
  for (std::size_t query = 0; query < queries.size(); ++query) {
    double rows = 0;
    generator->answer(query,
                      [&](io::Row row) { rows += derived->is_certain(query, row) ? 1 : -1; });
    CHECK(rows == derived->count_certain_rows(query));
    std::vector<io::Term> row = queries[query].witness;
    CHECK(derived->is_certain(query, row));
    row[0].kind = io::Term::Kind::untyped;
    CHECK(derived->is_certain(query, row));
    row[0].kind = io::Term::Kind::literal;
    CHECK(!derived->may_be_right(query, row));
  }
}

TEST_CASE("a web that no memory can hold is refused at once") {
  const auto generator = make_generator("multionto", {{{"ontologies", "5"}, {"sources", "1e12"}}});
  CHECK_THROWS_WITH(generator->derive(0), Contains("ask for fewer sources"));
}

}  // namespace
}  // namespace triplemill::gen::multionto

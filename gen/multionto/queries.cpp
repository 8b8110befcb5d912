#include "gen/multionto/queries.hpp"

#include <set>

#include "io/base/error.hpp"

namespace triplemill::gen::multionto {
namespace {

constexpr int walks_per_query = 200;

struct Walk {
  std::vector<Edge> edges;
  /// In the order in which they were reached. Classes are not among them.
  io::Strings individuals;
};

// It goes against an edge only when none leads on from the individuals that it has reached.
Walk walk(std::vector<Edge> unused, std::size_t length, Random& random) {
  Walk path{.individuals = {unused[random.below(unused.size())].subject}};
  const auto choose = [&](std::string Edge::*end) -> std::optional<std::size_t> {
    io::Strings starts = path.individuals;
    shuffle(starts, random);
    for (const std::string& start : starts) {
      std::vector<std::size_t> ways;
      for (std::size_t i = 0; i < unused.size(); ++i) {
        if (unused[i].*end == start) ways.push_back(i);
      }
      if (!ways.empty()) return ways[random.below(ways.size())];
    }
    return std::nullopt;
  };
  while (path.edges.size() < length) {
    auto way = choose(&Edge::subject);
    if (!way) way = choose(&Edge::object);
    if (!way) break;
    const Edge& edge = path.edges.emplace_back(std::exchange(unused[*way], unused.back()));
    unused.pop_back();
    for (const std::string& end : {edge.subject, edge.is_typing() ? edge.subject : edge.object}) {
      if (!io::contains(path.individuals, end)) path.individuals.push_back(end);
    }
  }
  return path;
}

// The start and every junction become variables, so each pattern has one and they join them all.
WalkedQuery abstract(const Walk& path, double variable_chance, Random& random) {
  Query query;
  std::map<std::string, std::string> variables;
  for (const std::string& individual : path.individuals) {
    const auto uses = std::ranges::count_if(path.edges, [&](const Edge& edge) {
      return edge.subject == individual || edge.object == individual;
    });
    if (!variables.empty() && uses == 1 && !random.chance(variable_chance)) continue;
    query.variables.push_back(fmt::format("x{}", variables.size()));
    query.witness.push_back({io::Term::Kind::iri, individual});
    variables[individual] = query.variables.back();
  }
  const auto term = [&](const std::string& iri) {
    return variables.contains(iri) ? '?' + variables[iri] : '<' + iri + '>';
  };
  query.text = fmt::format("SELECT DISTINCT ?{} WHERE {{\n", io::join(query.variables, " ?"));
  std::vector<Edge> patterns = path.edges;
  for (Edge& edge : patterns) {
    query.text +=
        fmt::format("  {} <{}> {} .\n", term(edge.subject), edge.predicate, term(edge.object));
    for (std::string* end : {&edge.subject, &edge.object}) {
      if (variables.contains(*end)) *end = variables[*end];
    }
  }
  query.text += "}\n";
  return {query, patterns};
}

}  // namespace

std::vector<WalkedQuery> walk_queries(const Sources& sources, const io::Parameters& parameters) {
  const std::size_t count = parameters.integer("query_count");
  const std::size_t patterns = parameters.integer("patterns");
  std::vector<WalkedQuery> queries;
  std::set<std::string> texts;
  while (queries.size() < count) {
    Random random(parameters.integer("seed"), queries.size(), for_query);
    std::optional<WalkedQuery> walked;
    std::size_t longest = 0;
    // A query is repeated only where the sources are too poor for another.
    for (int walks = 0; walks < walks_per_query; ++walks) {
      const Walk path = walk(sources.edges_of(random.below(sources.count())), patterns, random);
      longest = std::max(longest, path.edges.size());
      if (path.edges.size() < patterns) continue;
      walked = abstract(path, parameters.number("variable_chance"), random);
      if (texts.insert(walked->query.text).second) break;
    }
    if (!walked) {
      io::refuse(
          "a query cannot have {} patterns: the longest of {} walks through a source had {}; ask "
          "for fewer patterns, or for more triples in a source",
          patterns, walks_per_query, longest);
    }
    walked->query.name = fmt::format("q{:02}", queries.size() + 1);
    queries.push_back(std::move(*walked));
  }
  return queries;
}

}  // namespace triplemill::gen::multionto

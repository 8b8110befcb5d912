// Replies that differ in form and are right all the same, and those that only seem so.
#include <random>
#include <set>

#include "exec/check/expected_answers.hpp"
#include "exec/check/query_shape.hpp"
#include "exec/check/schema_patterns.hpp"
#include "exec/check/xsd_values.hpp"
#include "io/rdf/sparql_text.hpp"
#include "tests/testing.hpp"

namespace triplemill::exec {
namespace {

TEST_CASE("queries that may be about the ontology are told from those about the data") {
  const auto asks = [](const std::string& patterns) {
    return may_match_schema(
        "PREFIX : <a:> PREFIX s: <http://www.w3.org/2000/01/rdf-schema#> SELECT ?x ?y ?z {" +
        patterns + "}");
  };
  for (const char* patterns : {"?x ?y ?z", "?x :p 1; ?y 'b'", "[ ?y :o ]", "?x a ?y", "?x a :C, ?y",
                               "?x s:label ?y", "?x a <http://www.w3.org/2002/07/owl#Class>"})
    CHECK(asks(patterns));
  for (const char* patterns : {"?x a :C; :p ?y, ?z. ?y :q [ :r ?z ]", "?x :p 's:label'",
                               "?x :p ?y FILTER (?y > 1) ?x :q ?z OPTIONAL { ?z a :D }"})
    CHECK_FALSE(asks(patterns));
}

TEST_CASE("spellings of one value have one key, and other values have others") {
  // Each inner list is one value.
  const std::vector<std::pair<std::string, io::Strings>> values{
      {"dateTime", {"2031-07-09T08:30:00.5", "2031-07-09T08:30:00.500"}},
      {"dateTime", {"2031-07-09T08:30:00.05"}},
      {"dateTime", {"2031-07-09T08:30:00.5Z", "2031-07-09T10:30:00.50+02:00"}},
      {"dateTime",
       {"2032-02-29T24:00:00Z", "2032-03-01T00:00:00.0-00:00", "2032-02-29T19:00:00-05:00"}},
      {"dateTime", {"-0001-12-31T24:00:00", "0000-01-01T00:00:00"}},
      {"date", {"2002-10-10+13:00", "2002-10-09-11:00"}},
      {"date", {"2002-10-10"}},
      {"time", {"24:00:00", "00:00:00.000"}},
      {"time", {"01:30:00+01:00", "00:30:00Z"}},
      {"time", {"17:00:00-06:00"}},
      {"time", {"08:00:00+09:00"}},
      {"gYear", {"2031Z", "2031+00:00"}},
      {"gYearMonth", {"2031-01Z"}},
      {"gMonthDay", {"--02-29Z", "--02-29-00:00"}},
      {"duration", {"P1Y", "P12M", "P0Y12M0DT0S"}},
      {"duration", {"P1DT1M", "PT1441M", "PT86460.0S"}},
      {"duration", {"-P1DT1M"}},
      {"duration", {"PT0S", "-P0D", "P0M"}},
      {"hexBinary", {"0FB7", "0fb7"}},
      {"base64Binary", {"D7c=", "D7 c="}}};
  std::set<std::string> keys;
  for (const auto& [type, spellings] : values) {
    INFO(spellings[0]);
    const std::string key = value_key(type, spellings[0]).value_or("");
    CHECK(!key.empty());
    CHECK(keys.insert(key).second);
    for (const std::string& spelling : spellings) CHECK(value_key(type, spelling) == key);
  }
  for (const char* text :
       {"2031-02-29", "2031-13-01", "31-01-01", "2031-01-01x", "", "999999999999999999999-01-01"})
    CHECK(!value_key("date", text));
  for (const char* text : {"P", "1D", "P1H", "PT1D", "P1.5D"}) CHECK(!value_key("duration", text));
}

using Edges = std::vector<std::pair<int, int>>;

Score score_of_graphs(const Edges& expected, const Edges& returned) {
  const auto rows_of = [](const Edges& edges) -> RowSource {
    return [&edges](const io::RowSink& sink) {
      for (const auto& [from, to] : edges) {
        sink(std::array<io::Term, 2>{{{io::Term::Kind::blank, std::to_string(from)},
                                      {io::Term::Kind::blank, std::to_string(to)}}});
      }
    };
  };
  return ExpectedAnswers({{"x", "y"}, rows_of(expected)}).score(rows_of(returned));
}

bool is_right(const Score& score) { return score.completeness() == 1 && score.soundness() == 1; }

TEST_CASE("blank nodes are equal exactly if some renaming makes them so") {
  constexpr int nodes = 5;
  std::mt19937 random(17);  // NOLINT(bugprone-random-generator-seed): the test has to repeat.
  int equal = 0;
  for (int trial = 0; trial < 600; ++trial) {
    std::array<std::set<std::pair<int, int>>, 2> graphs;
    for (auto& graph : graphs) {
      while (std::ssize(graph) < 2 + trial % 4) graph.emplace(random() % nodes, random() % nodes);
    }
    std::array<int, nodes> names{0, 1, 2, 3, 4};
    const auto is_kept = [&](const auto& edge) {
      return graphs[1].contains({names[edge.first], names[edge.second]});
    };
    while (!std::ranges::all_of(graphs[0], is_kept) && std::ranges::next_permutation(names).found) {
    }
    const bool has_renaming = std::ranges::all_of(graphs[0], is_kept);
    equal += has_renaming ? 1 : 0;
    CHECK(is_right(score_of_graphs({graphs[0].begin(), graphs[0].end()},
                                   {graphs[1].begin(), graphs[1].end()})) == has_renaming);
  }
  CHECK(equal > 20);
}

TEST_CASE("blank nodes that all look alike are told apart by their links") {
  const Edges ring{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}};
  CHECK(is_right(score_of_graphs(ring, {{7, 9}, {9, 8}, {8, 1}, {1, 3}, {3, 2}, {2, 7}, {2, 7}})));
  CHECK(!is_right(score_of_graphs(ring, {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}})));
  const auto with_chords = [&](int step) {
    Edges edges = ring;
    for (int node = 0; node < 6; ++node) edges.emplace_back(node, (node + step) % 6);
    return edges;
  };
  CHECK(is_right(score_of_graphs(with_chords(2), with_chords(2))));
  CHECK(!is_right(score_of_graphs(with_chords(2), with_chords(3))));
  CHECK(score_of_graphs(ring, {{0, 1}, {1, 2}, {2, 3}}).completeness() == 0.5);
}

TEST_CASE("only the words of a query say what it leaves open") {
  const QueryShape plain =
      shape_of_query("SELECT ?limit { ?limit <a:SAMPLE(> 'RAND()' } # LIMIT 1");
  CHECK((plain.is_monotone && !plain.is_sliced() && plain.open_choice.empty()));

  const QueryShape sliced =
      shape_of_query("select*{?s ?p ?o}order by desc(?o) offset 2 limit 5 values ?p {<a:b>}");
  CHECK((sliced.limit == 5U && sliced.offset == 2 && !sliced.is_monotone));
  CHECK(sliced.first_rows(9, "?s") ==
        "select*{?s ?p ?o}\nORDER BY desc(?o) \n?s\nLIMIT 9\nvalues ?p {<a:b>}");

  const QueryShape columns = shape_of_query(
      "SELECT (GROUP_CONCAT(STR(?o)) AS ?all) (SUBSTR(GROUP_CONCAT(?o), 3) AS ?end) (COUNT(*) AS "
      "?n) {}");
  REQUIRE(io::names_of(columns.loose_columns) == io::Strings{"all", "end"});
  CHECK((columns.loose_columns[0].is_concatenation && !columns.loose_columns[1].is_concatenation));
  CHECK(columns.open_choice.empty());

  CHECK(shape_of_query("SELECT (SAMPLE(?o) AS ?x) {} ORDER BY ?x LIMIT 1").open_choice == "SAMPLE");
  CHECK(shape_of_query("SELECT * { FILTER(0.5-RAND() > a-b:c) }").open_choice == "RAND");
  for (const auto& [written, split_at] :
       {std::pair{R"(", ")", ", "}, {"' and '", " "}, {R"("""\n""")", "\n"}, {"''", ""}}) {
    const std::string query =
        fmt::format("SELECT (GROUP_CONCAT(?o; SEPARATOR={}) AS ?x) {{}}", written);
    CHECK(shape_of_query(query).loose_columns.at(0).separator == split_at);
  }
  CHECK(shape_of_query("SELECT * { ?s ?p ?o } ORDER BY RAND() LIMIT 1").open_choice == "RAND");
  for (const char* broken : {"", "SELECT", "SELECT ( {", "SELECT () {} LIMIT", "} ) SELECT {",
                             "SELECT (RAND()) {} ORDER"})
    CHECK(shape_of_query(broken).loose_columns.empty());
}

TEST_CASE("the usual prefixes are declared where a query leaves that out") {
  CHECK(io::with_usual_prefixes("PREFIX rdf: <a:b>\nSELECT*{ _:b rdf:type 'owl:x'^^xsd:string }") ==
        "PREFIX rdf: <a:b>\nPREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
        "SELECT*{ _:b rdf:type 'owl:x'^^xsd:string }");
  CHECK(io::undeclared_prefixes("DEFINE input:inference 'x' SELECT * { :a foaf:b <c:d> }") ==
        io::Strings{"", "foaf"});
}

}  // namespace
}  // namespace triplemill::exec

#include "io/queries/query_set.hpp"

#include <random>

#include "io/base/strings.hpp"
#include "tests/testing.hpp"

namespace triplemill::io {
namespace {

// Their strings, comments and subqueries look like the start of another query.
const Strings tricky_queries{
    "SELECT ?s {~?s ?p 'ASK { ' }~ORDER BY DESC(?s) LIMIT 2",
    "PREFIX ask: <urn:select#>~ask {~?select ask:prefix \"}\" }",
    "SELECT * {~SELECT ?s { ?s ?p ?o } }~VALUES ?s { <urn:a> }",
    "BASE <urn:x>~CONSTRUCT { ?s ?p ?o }~WHERE { ?s ?p ?o FILTER(?o < 1 || ?o > 2) }",
    "DESCRIBE <urn:a>",
    "SELECT (EXISTS { ?s ?p ?o } AS ?is)~WHERE { }"};

Strings texts_of(const Path& place) {
  Strings texts;
  for (const NamedQuery& query : read_query_set(place)) texts.emplace_back(trim(query.text));
  return texts;
}

TEST_CASE("queries are found again whatever parts them") {
  const TemporaryFolder folder;
  const Strings separators{"\n", "\n\n", "\n###\n", ";\n", "\n-----\n", "\n# SELECT the next\n"};
  std::mt19937 random(20);
  for (int round = 0; round < 300; ++round) {
    const std::string_view gap = random() % 2 == 0 ? " " : "\n";
    Strings queries(1 + random() % 4);
    for (std::string& query : queries)
      query = replace_all(tricky_queries[random() % tricky_queries.size()], "~", gap);
    const std::string text = join(queries, separators[random() % separators.size()]);
    CAPTURE(text);
    REQUIRE(texts_of(folder.file("set.txt", text)) == queries);
  }
}

TEST_CASE("a broken line does not swallow the next, and prefixes hold for the whole file") {
  const TemporaryFolder folder;
  CHECK(texts_of(folder.file("a.txt", "SELECT * {\r\nASK {}\r\n")) ==
        Strings{"SELECT * {", "ASK {}"});
  CHECK(texts_of(folder.file("b.rq", "PREFIX x: <a:>\nASK { x:a ?p 1 }\nASK { x:b ?p 1 }"))[1] ==
        "PREFIX x: <a:> ASK { x:b ?p 1 }");
}

TEST_CASE("names come from tables and from YAML") {
  const TemporaryFolder folder;
  const auto [name, text] = GENERATE(table<std::string, std::string>(
      {{"a.tsv", "one [The first]\tASK { ?s ?p \"a\" }\ntwo\tASK\t{}\n"},
       {"a.txt", "name\tnote\tquery\none\tSelect it\t\"ASK { ?s ?p \"\"a\"\" }\"\ntwo\t\tASK {}"},
       {"a.yml",
        "title: T\nqueries:\n- name: one\n  query: |\n    ASK { ?s ?p \"a\" }\n"
        "- {name: two, query: 'ASK {}'}"},
       {"a.yaml",
        "queries:\n- query: one\n  sparql: ASK { ?s ?p \"a\" }\n"
        "- id: two\n  query: {sparql: 'ASK {}'}"},
       {"b.yaml", "one: ASK { ?s ?p \"a\" }\ntwo: ASK {}"}}));
  const Path file = folder.file(name, text);
  CHECK(names_of(read_query_set(file)) == Strings{"one", "two"});
  CHECK(texts_of(file)[0] == "ASK { ?s ?p \"a\" }");
}

TEST_CASE("a folder's queries are named by their paths, and its notes are passed over") {
  const TemporaryFolder folder;
  make_folder(folder.path / "a b");
  create_directory_symlink(folder.path, folder.path / "a b" / "loop");
  write_bytes(folder.path / "a b" / "q1.txt", "ASK {}\nASK {}");
  write_bytes(folder.path / "q1.txt", "\tASK\t{}");
  write_bytes(folder.path / "notes.txt", "Select the queries that you like.");
  CHECK(names_of(read_query_set(folder.path)) == Strings{"a b/q1-1", "a b/q1-2", "q1"});
}

TEST_CASE("what is no query is refused with its place") {
  const TemporaryFolder folder;
  const auto [name, text, message] = GENERATE(table<std::string, std::string, std::string>(
      {{"a.txt", "ASK {}\nINSERT DATA { <a:a> <a:b> 1 }", "a.txt:2 is an update"},
       {"a.txt", "ASK {}\n\nQuery 2\nASK {}", "a.txt:3: 'Query' is no part"},
       {"a.txt", "", "a.txt is no SELECT"},
       {"a.rq", "SELECT * { %Product% ?p ?o }", "in place of %Product%"},
       {"a.tsv", "Our queries\nname\tquery\none\tASK {}", "a.tsv:2: this line is not a name"},
       {"a.csv", "one,ASK {}", "a.csv:1: this line is not a name"},
       {"a.tsv", "one\tASK {}\nASK {}", "a.tsv:2: this line is not a name"},
       {"a.yml", "queries:\n- name: one\n", "a.yml:2: this entry has no query"},
       {"a.yml", "queries: [\n", "this is not YAML"},
       {"a.yml", std::string(1000, '['), "levels of nesting"}}));
  CHECK_THROWS_WITH(read_query_set(folder.file(name, text)), Contains(message));
}

}  // namespace
}  // namespace triplemill::io

#include "io/rdf/sparql_results.hpp"

#include "io/rdf/rdf_reader.hpp"
#include "tests/testing.hpp"

namespace triplemill::io {
namespace {

Strings rows_of(const Path& file, ResultFormat format, const Strings& variables) {
  Strings rows;
  read_results(file, format, variables, [&](Row row) {
    std::string& text = rows.emplace_back();
    for (Term term : row) {
      if (term.kind == Term::Kind::blank) term.value = "b";
      append_ntriples(text, term);
      text += '|';
    }
  });
  return rows;
}

const std::string json = R"({"results": {"bindings": [
  {"y": {"value": "a\t\"\u00e9", "xml:lang": "fr", "type": "literal"},
   "x": {"type": "uri", "value": "a:b"}, "other": {"type": "uri", "value": "a:c"}},
  {"y": {"type": "typed-literal", "datatype": "http://www.w3.org/2001/XMLSchema#integer", "value": "4"}}
  ]}, "head": {"vars": ["y", "x", "other"]}})";

const std::string xml = R"(<?xml version="1.0"?>
<s:sparql xmlns:s="http://www.w3.org/2005/sparql-results#"><s:head/><s:results>
<s:result><s:binding name="y"><s:literal xml:lang="fr">a&#9;&quot;é</s:literal></s:binding>
  <s:binding name="x"><s:uri>a:b</s:uri></s:binding></s:result> <!-- more -->
<s:result><s:binding name="y">
  <s:literal datatype="http://www.w3.org/2001/XMLSchema#integer">4</s:literal></s:binding></s:result>
</s:results></s:sparql>)";

TEST_CASE("the typed formats give the same rows, in the order of the variables asked for") {
  const TemporaryFolder folder;
  const Strings expected{R"(<a:b>|"a\t\"é"@fr|)",
                         R"(|"4"^^<http://www.w3.org/2001/XMLSchema#integer>|)"};
  const std::string tsv = "?y\t?x\n\"a\\t\\\"\\u00E9\"@fr\t<a:b>\n4\t\n";
  CHECK(rows_of(folder.file("r", json), ResultFormat::json, {"x", "y"}) == expected);
  CHECK(rows_of(folder.file("r", xml), ResultFormat::xml, {"x", "y"}) == expected);
  CHECK(rows_of(folder.file("r", tsv), ResultFormat::tsv, {"x", "y"}) == expected);
  CHECK(rows_of(folder.file("r", "y,x\r\n\"a,\"\"\r\nb\",a:b\r\n"), ResultFormat::csv,
                {"x", "y"}) == Strings{R"("a:b"|"a,\"\r\nb"|)"});
}

TEST_CASE("JSON and XML cut at any byte are reported as cut short") {
  const TemporaryFolder folder;
  const auto format = GENERATE(ResultFormat::json, ResultFormat::xml);
  const std::string& whole = format == ResultFormat::json ? json : xml;
  for (std::size_t size = 0; size < whole.size(); ++size) {
    try {
      rows_of(folder.file("r", whole.substr(0, size)), format, {"x", "y"});
      FAIL("accepted " << size << " bytes");
    } catch (const BadResults& bad) {
      CHECK(bad.cut_short);
    }
  }
}

TEST_CASE("an error message inside or in place of a reply is not a result") {
  const TemporaryFolder folder;
  const auto [format, text] = GENERATE(table<ResultFormat, std::string>(
      {{ResultFormat::json, R"({"results": {"bindings": []}} Exception in thread)"},
       {ResultFormat::json, R"({"results": {"bindings": ["out of memory"]}})"},
       {ResultFormat::json, R"({"error": "timeout"})"},
       {ResultFormat::xml, "<sparql><results>Exception in thread</results></sparql>"},
       {ResultFormat::xml, "<html><body>Bad gateway</body></html>"},
       {ResultFormat::tsv, "?x\t?y\n<a:b>\t<a:c>\n\tat Server.run\n"},
       {ResultFormat::csv, "x,y\na,b\nException in thread\n"},
       {ResultFormat::csv, "Bad gateway\n"}}));
  CHECK_THROWS_AS(rows_of(folder.file("r", text), format, {"x", "y"}), BadResults);
}

// CMake runs this case as a test of its own, which is reported as skipped without the examples.
TEST_CASE("the W3C's examples are read", "[.][shared]") {
  const Path folder = "../shared/data/sparql-results";
  const Strings variables{"s", "p", "o"};
  const Strings tsv = rows_of(folder / "csvtsv01.tsv", ResultFormat::tsv, variables);
  const Strings from_json = rows_of(folder / "jsonres01.srj", ResultFormat::json, variables);
  REQUIRE(tsv.size() == 6);
  for (const std::size_t row : {0, 1, 3, 5}) CHECK(from_json.at(row) == tsv[row]);
  CHECK(rows_of(folder / "jsonres02.srj", ResultFormat::json, {"p2", "o2"}).at(1) == "||");
  CHECK_THAT(rows_of(folder / "csvtsv03.tsv", ResultFormat::tsv, variables).at(5),
             Contains("\"1.0e6\"^^<http://www.w3.org/2001/XMLSchema#double>"));
  CHECK_THAT(rows_of(folder / "csvtsv03.csv", ResultFormat::csv, variables).at(3),
             Contains("|\"4,4\"|"));
  CHECK(read_results(folder / "jsonres03.srj", ResultFormat::json, {}, {}).boolean == true);
  CHECK(read_results(folder / "jsonres04.srj", ResultFormat::json, {}, {}).boolean == false);
}

TEST_CASE("N-Triples are parsed strictly, in pieces cut anywhere") {
  const std::string good = "<a:s> <a:p> \"x\\ny\"@en .\n_:n <a:p> <a:o> .";
  for (std::size_t cut = 0; cut < good.size(); ++cut) {
    Strings objects;
    NTriplesReader reader("f", [&](Row triple) { objects.push_back(triple[2].value); });
    reader.write(good.substr(0, cut));
    reader.write(good.substr(cut));
    reader.finish();
    CHECK(objects == Strings{"x\ny", "a:o"});
  }
  const std::string bad =
      GENERATE("<> <a:p> <a:o> .\n", "<a:s> <a:p> <a:o b> .\n", "<a:s> <a:p> 4 .\n");
  NTriplesReader reader("f");
  reader.write(good + '\n');
  CHECK_THROWS_WITH(reader.write(bad), Contains("f:3: not N-Triples"));
}

}  // namespace
}  // namespace triplemill::io

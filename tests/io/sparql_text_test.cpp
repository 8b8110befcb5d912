#include "io/rdf/sparql_text.hpp"

#include "tests/testing.hpp"

namespace triplemill::io {
namespace {

TEST_CASE("braces and keywords in comments, strings and IRIs do not split a query") {
  const auto parts = split_construct(
      "# CONSTRUCT {\nPREFIX construct: <a:#b>\nconstruct { ?s ?p '}\\'' } where "
      "{ { ?s ?p \"\"\"}\"#\"\"\" FILTER(?a < ?b) } } LIMIT 1");
  REQUIRE(parts);
  CHECK(parts->prologue == "# CONSTRUCT {\nPREFIX construct: <a:#b>\n");
  CHECK(parts->head == "{ ?s ?p '}\\'' }");
  CHECK(parts->where == "{ { ?s ?p \"\"\"}\"#\"\"\" FILTER(?a < ?b) } }");
  CHECK(parts->rest == " LIMIT 1");
  CHECK(split_construct("CONSTRUCT WHERE { ?s ?p ?o }")->head == "{ ?s ?p ?o }");
  CHECK_FALSE(split_construct("SELECT * { ?s ?p 'CONSTRUCT' }"));
  CHECK_FALSE(split_construct("CONSTRUCT { ?s ?p ?o } WHERE { ?s"));
}

}  // namespace
}  // namespace triplemill::io

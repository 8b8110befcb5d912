#include "exec/answer_key.hpp"
#include "exec/combined_metric.hpp"
#include "tests/testing.hpp"

namespace triplemill::exec {
namespace {

using Kind = io::Term::Kind;

Score score_of(const std::vector<std::vector<io::Term>>& key, std::string_view reply,
               io::ResultFormat format = io::ResultFormat::tsv) {
  const TemporaryFolder folder;
  const auto rows = [&](const io::RowSink& sink) { std::ranges::for_each(key, sink); };
  return AnswerKey({{"x", "y"}, rows}).score(folder.file("reply", reply), format);
}

const std::vector<std::vector<io::Term>> two_rows{{{Kind::iri, "a:1"}, {Kind::literal, "one"}},
                                                  {{Kind::iri, "a:2"}, {Kind::literal, "two"}}};

TEST_CASE("rows are scored, not their number") {
  const Score score = score_of(two_rows, "?x\t?y\n<a:1>\t\"one\"\n<a:1>\t\"two\"\n");
  CHECK(score.completeness() == 0.5);
  CHECK(score.soundness() == 0.5);
  CHECK(score_of(two_rows, "?x\t?y\n\"a:1\"\t\"one\"\n<a:2>\t\"two\"@en\n").correct_rows == 0);
}

TEST_CASE("order, duplicates and xsd:string do not matter") {
  const Score score = score_of(two_rows,
                               "?y\t?x\n\"two\"\t<a:2>\n\"two\"\t<a:2>\n"
                               "\"one\"^^<http://www.w3.org/2001/XMLSchema#string>\t<a:1>\n");
  CHECK(score.rows == 3);
  CHECK(score.distinct_rows == 2);
  CHECK(score.correct_rows == 2);
  CHECK(score_of(two_rows, "x,y\r\na:2,two\r\na:1,one\r\n", io::ResultFormat::csv).correct_rows ==
        2);
}

TEST_CASE("an empty key is complete and an empty reply is sound") {
  const Score nothing_returned = score_of(two_rows, "?x\t?y\n");
  CHECK(nothing_returned.completeness() == 0);
  CHECK(nothing_returned.soundness() == 1);
  const Score nothing_expected = score_of({}, "?x\t?y\n<a:1>\t<a:2>\n");
  CHECK(nothing_expected.completeness() == 1);
  CHECK(nothing_expected.soundness() == 0);
}

TEST_CASE("the paper's scores") {
  const Scoring paper;
  CHECK(paper.performance(1000, 100'000) == 0.5);
  CHECK(paper.performance(0, 100'000) > 0.99);
  CHECK(paper.performance(1e9, 1) == 0);
  CHECK(paper.f_measure(0.5, 1) == Approx(2.0 / 3));
  CHECK(paper.f_measure(0, 0) == 0);
  CHECK(Scoring{.beta = 2}.f_measure(0.5, 1) == Approx(5 * 0.5 / 3));
  CHECK(Scoring{.alpha = 3}.combined(0.5, 1) == Approx(10 * 0.5 / 5.5));
}

}  // namespace
}  // namespace triplemill::exec

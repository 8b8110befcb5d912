#include <malloc.h>

#include <random>

#include "exec/check/combined_metric.hpp"
#include "exec/check/expected_answers.hpp"
#include "tests/testing.hpp"

namespace triplemill::exec {
namespace {

using Kind = io::Term::Kind;

Score score_of(const std::vector<std::vector<io::Term>>& expected, std::string_view reply,
               io::ResultFormat format = io::ResultFormat::tsv, bool is_ordered = false) {
  const TemporaryFolder folder;
  const auto rows = [&](const io::RowSink& sink) { std::ranges::for_each(expected, sink); };
  return ExpectedAnswers({{"x", "y"}, rows, is_ordered}).score(folder.file("reply", reply), format);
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

io::Term typed(std::string text, std::string_view datatype) {
  return {Kind::literal, std::move(text), fmt::format("{}{}", io::xsd, datatype)};
}

bool accepts(const io::Term& right, std::string_view tsv_term) {
  const Score score =
      score_of({{{Kind::iri, "a:1"}, right}}, fmt::format("?x\t?y\n<a:1>\t{}\n", tsv_term));
  return score.completeness() == 1 && score.soundness() == 1;
}

TEST_CASE("whole numbers are compared by value, and exactly") {
  for (const char* same :
       {"300", "+0300", "300.00", "3.0E2", "\"300\"^^<http://www.w3.org/2001/XMLSchema#long>"}) {
    CHECK(accepts(typed("300", "integer"), same));
  }
  for (const char* other : {"30", "-300", "300.0000001", "\"300\"", "<a:300>", ""}) {
    CHECK_FALSE(accepts(typed("300", "integer"), other));
  }
  CHECK(accepts(typed("0", "integer"), "-0.0"));
  CHECK_FALSE(accepts(typed("123456789012345678901", "integer"), "123456789012345678902"));
  CHECK_FALSE(accepts({Kind::literal, "007"}, "\"7\""));
}

TEST_CASE("other numbers are compared with the tolerance") {
  CHECK(accepts(typed("3.00", "decimal"), "3"));
  CHECK(accepts(typed("4.333333333333333", "decimal"), "4.333333333333333333333333"));
  CHECK(accepts(typed("1.00000999", "double"), "1.0E0"));
  CHECK(accepts(typed("0.9999999", "decimal"), "1.0000001"));
  CHECK(accepts(typed("0.0", "double"), "-5.5E-17"));
  CHECK(accepts(typed("INF", "double"), "\"INF\"^^<http://www.w3.org/2001/XMLSchema#float>"));
  CHECK(accepts(typed("NaN", "double"), "\"NaN\"^^<http://www.w3.org/2001/XMLSchema#double>"));
  for (const char* other : {"4", "4.50005", "-4.5", "\"4.5\"", ""}) {
    CHECK_FALSE(accepts(typed("4.5", "decimal"), other));
  }
  CHECK_FALSE(accepts(typed("0.0", "decimal"), ""));
  CHECK_FALSE(accepts(typed("INF", "double"), "1.0E308"));
}

TEST_CASE("a boolean may come as a digit") {
  CHECK(accepts(typed("true", "boolean"), "1"));
  CHECK(accepts(typed("0", "boolean"), "false"));
  CHECK_FALSE(accepts(typed("true", "boolean"), "0"));
  CHECK_FALSE(accepts(typed("1", "integer"), "true"));
}

TEST_CASE("a column may mix numbers with other terms, in CSV too") {
  const std::vector<std::vector<io::Term>> expected{
      {{Kind::literal, "007"}, {Kind::iri, "a:1"}},
      {{Kind::literal, "b"}, typed("2", "integer")},
      {{Kind::literal, "c"}, typed("0.5", "decimal")}};
  CHECK(score_of(expected, "?x\t?y\n\"c\"\t.5000001\n\"b\"\t2.0\n\"007\"\t<a:1>\n").correct_rows ==
        3);
  const auto csv = io::ResultFormat::csv;
  CHECK(score_of(expected, "x,y\nc,.5000001\nb,2.0\n007,a:1\n", csv).correct_rows == 3);
  CHECK(score_of(expected, "x,y\nc,0.6\nb,two\n7,a:1\n", csv).correct_rows == 0);
}

TEST_CASE("a row answers for one of the key's rows, however close they are") {
  const std::vector<std::vector<io::Term>> expected{{{}, typed("1.0000001", "double")},
                                                    {{}, typed("1.0000002", "double")}};
  CHECK(score_of(expected, "?x\t?y\n\t1\n").completeness() == 0.5);
  const Score score = score_of(expected, "?x\t?y\n\t1\n\t1\n\t1\n\t2\n\t2.0\n\t3\n");
  CHECK(score.correct_rows == 2);
  CHECK(score.distinct_rows == 4);
}

TEST_CASE("any doubles are still right with six digits, and wrong when a little further off") {
  std::mt19937 random(GENERATE(range(0, 8)));
  const bool is_ordered = GENERATE(false, true);
  std::vector<double> values(500);
  // So dense that most have neighbours within the tolerance, and on both sides of 1.
  for (double& value : values) value = 0.999 + 0.002 * static_cast<double>(random()) / 0x1p32;
  std::ranges::sort(values, std::greater());
  std::vector<std::vector<io::Term>> expected;
  expected.reserve(values.size());
  for (const double value : values)
    expected.push_back({{}, typed(io::number_text(value), "double")});
  if (!is_ordered) std::ranges::shuffle(values, random);
  const auto correct_rows = [&](double factor) {
    std::string reply = "?x\t?y\n";
    for (const double value : values) reply += fmt::format("\t{:.5e}\n", value * factor);
    return score_of(expected, reply, io::ResultFormat::tsv, is_ordered).correct_rows;
  };
  CHECK(correct_rows(1) == values.size());
  CHECK(correct_rows(1.00003) < values.size());
  CHECK(correct_rows(1.003) == 0);
}

TEST_CASE("where the key is ordered, the rows out of order are wrong") {
  const io::Term number = GENERATE(typed("1", "integer"), typed("1.0", "decimal"));
  const auto score_in_order = [&](std::string_view letters) {
    std::vector<std::vector<io::Term>> expected;
    for (const char* letter : {"a", "b", "c", "d"})
      expected.push_back({{Kind::literal, letter}, number});
    std::string reply = "?x\t?y\n";
    for (const char letter : letters) reply += fmt::format("\"{}\"\t1\n", letter);
    const Score score = score_of(expected, reply, io::ResultFormat::tsv, true);
    return std::pair(score.completeness(), score.soundness());
  };
  CHECK(score_in_order("abcd") == std::pair(1.0, 1.0));
  CHECK(score_in_order("aabcad") == std::pair(1.0, 1.0));
  CHECK(score_in_order("bacd") == std::pair(0.75, 0.75));
  CHECK(score_in_order("dabc") == std::pair(0.75, 0.75));
  CHECK(score_in_order("dcba") == std::pair(0.25, 0.25));
  CHECK(score_in_order("acd") == std::pair(0.75, 1.0));
  CHECK(score_in_order("abxcd") == std::pair(1.0, 0.8));
}

TEST_CASE("a large key of plain terms is read once and kept in eight bytes a row") {
  constexpr std::size_t rows = 1 << 18;
  std::size_t rows_read = 0;
  ExpectedAnswers expected({{"x", "y"}, [&](const io::RowSink& sink) {
                              std::vector<io::Term> row{{Kind::iri}, typed("7", "integer")};
                              for (std::size_t i = 0; i < rows; ++i) {
                                row[0].value = "a:" + std::to_string(i);
                                ++rows_read;
                                sink(row);
                              }
                            }});
  const TemporaryFolder folder;
  const io::Path reply = folder.file("reply", "?x\t?y\n<a:5>\t7\n");
  const auto bytes_in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::size_t before = bytes_in_use();
  CHECK(expected.score(reply, io::ResultFormat::tsv).expected_rows == rows);
  CHECK(expected.score(reply, io::ResultFormat::tsv).correct_rows == 1);
  CHECK(bytes_in_use() < before + 9 * rows);
  // Beyond that, each flawed reply reads only as far as its first five missing rows.
  CHECK(rows_read == rows + 5 + 5);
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

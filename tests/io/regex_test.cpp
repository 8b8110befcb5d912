#include "io/base/regex.hpp"

#include "tests/testing.hpp"

namespace triplemill::io {

// Each of these means something else in RE2, PCRE2 or Boost.Regex.
TEST_CASE("regular expressions keep the meaning that system files rely on") {
  CHECK(Regex("done(?!ish)").search("done"));
  CHECK_FALSE(Regex("done(?!ish)").search("doneish"));
  CHECK(Regex(R"(\error)").search("error"));
  CHECK(Regex(R"(\u0041)").search("A"));
  CHECK(Regex("a[^]b").search("axb"));
  CHECK_FALSE(Regex("x.$").search("x\r"));
}

TEST_CASE("a group that took no part differs from an empty one") {
  const auto match = Regex("(a)?(b*)c").match("c");
  REQUIRE(match);
  CHECK_FALSE(match->has(1));
  CHECK(match->has(2));
  CHECK_FALSE(match->has(3));
  CHECK_FALSE(Regex("c").match("cc"));
  CHECK_THROWS(Regex("("));
}

}  // namespace triplemill::io

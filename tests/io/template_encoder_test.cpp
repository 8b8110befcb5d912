#include <cstdlib>

#include "tests/support/template_script.hpp"
#include "tests/testing.hpp"

namespace triplemill::io {
namespace {

std::string script_of(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::string script(random() % 300, ' ');
  for (char& byte : script) byte = static_cast<char>(random());
  return script;
}

tests::RoundTrip with_variable(const char* name, const char* value, std::string_view script,
                               Packing packing) {
  setenv(name, value, 1);
  tests::RoundTrip result = tests::round_trip(script, packing);
  unsetenv(name);
  return result;
}

TEST_CASE(
    "lines of any templates come back from the libraries' decoders, alike on every processor") {
  const char* const seeds = std::getenv("TRIPLEMILL_CODEC_SEEDS");
  for (std::uint64_t seed = 0; seed < (seeds != nullptr ? std::stoull(seeds) : 48); ++seed) {
    INFO("seed " << seed);
    const std::string script = script_of(seed);
    const Compression compression = seed % 16 == 14   ? Compression::none
                                    : seed % 16 == 15 ? Compression::gzip
                                                      : Compression::zstd;
    const Packing packing{compression, Content::triple_lines, seed % 3 != 0};
    const tests::RoundTrip best = tests::round_trip(script, packing);
    REQUIRE(best.is_right);
    const char* const lesser = seed % 2 == 0 ? "portable" : "avx2";
    if (seed % 4 < 2)
      REQUIRE((with_variable("TRIPLEMILL_INSTRUCTIONS", lesser, script, packing).stored ==
               best.stored));
    if (seed % 8 == 7)
      REQUIRE(with_variable("TRIPLEMILL_ENCODER", "library", script, packing).is_right);
  }
}

TEST_CASE("a field has the decimal digits of its number") {
  std::mt19937_64 random(1);
  const auto check = [](std::uint64_t number) {
    const Field field(number);
    const std::string digits = std::to_string(number);
    return field.view() == digits && field.data()[digits.size()] == 0;
  };
  std::size_t wrong = 0;
  for (std::uint64_t number = 0; number < 10'000; ++number)
    wrong += check(number) && check(number * 10'001) && check(random() >> number % 64) ? 0 : 1;
  CHECK(wrong == 0);
  CHECK(check(100'000'000));
  CHECK(check(UINT64_MAX));
}

TEST_CASE("a field that is too long, and a line with the wrong fields, are faults") {
  CHECK_THROWS(Field(std::string(Field::capacity + 1, 'x')));
  CHECK_THROWS(Field(std::string_view("a\0b", 3)));
  LineWriter out([](std::string_view) {});
  CHECK_THROWS(out.new_template().add_text("no field\n").write(Field("x")));
}

}  // namespace
}  // namespace triplemill::io

#include "gen/suites.hpp"
#include "tests/testing.hpp"

namespace triplemill::gen {
namespace {

std::string text_of(const Generator& generator, UnitRange units) {
  std::string text;
  io::LineWriter out([&](std::string_view piece) { text += piece; });
  generator.write(units, out);
  out.flush();
  return text;
}

std::unique_ptr<Generator> huge(std::string_view suite) {
  if (suite == "mosto") {
    return make_generator(suite, {{{"pattern", "lift-properties"}, {"individuals", "5000000000"}}});
  }
  if (suite == "multionto") {
    return make_generator(suite, {{{"ontologies", "10"}, {"sources", "100000000"}}});
  }
  return make_generator(suite,
                        {{{"universities", "1000000"}, {"departments", "10"}, {"students", "1"}}});
}

TEST_CASE("units past 2^32 triples are the same however they are split") {
  const auto generator = huge(GENERATE("bowlogna", "mosto", "multionto"));
  const Size size = generator->size();
  REQUIRE(size.lines() > 0x1p32);
  const UnitRange last{size.units - 4, size.units};
  const std::string whole = text_of(*generator, last);
  const std::uint64_t cut = last.begin + GENERATE(1, 2, 3);
  const std::string second = text_of(*generator, {cut, last.end});
  CHECK((text_of(*generator, {last.begin, cut}) + second == whole));
  CHECK(!second.empty());
}

TEST_CASE("the last individual and the last source keep their numbers") {
  const auto [suite, name] = GENERATE(table<std::string, std::string>(
      {{"mosto", "/individual/4999999999>"}, {"multionto", "/s99999999#"}}));
  const auto generator = huge(suite);
  const std::uint64_t units = generator->size().units;
  CHECK(text_of(*generator, {units - 1, units}).find(name) != std::string::npos);
}

}  // namespace
}  // namespace triplemill::gen

#include <random>

#include "gen/core/shard_plan.hpp"
#include "gen/lubm/java_random.hpp"
#include "gen/suites.hpp"
#include "tests/testing.hpp"

namespace triplemill::gen {
namespace {

std::unique_ptr<Generator> lubm_of(std::int64_t universities, std::int64_t first = 0) {
  return make_generator("lubm", {{{"universities", universities}, {"start_index", first}}});
}

std::string text_of(const Generator& generator, UnitRange units, Tally& tally) {
  std::string text;
  io::LineWriter out([&](std::string_view piece) { text += piece; });
  tally.merge(generator.write(units, out));
  out.flush();
  return text;
}

TEST_CASE("a sample is what taking from a list gives") {
  std::mt19937 choice(5);
  for (std::uint32_t seed = 0; seed < 200; ++seed) {
    std::vector<std::uint32_t> list(1 + choice() % 80);
    std::iota(list.begin(), list.end(), 0);
    std::vector<std::uint32_t> picks(choice() % (list.size() + 1));
    lubm::JavaRandom(seed).sample(picks, static_cast<std::uint32_t>(list.size()));
    lubm::JavaRandom random(seed);
    for (const std::uint32_t pick : picks) {
      const auto taken = list.begin() + random.below(static_cast<std::uint32_t>(list.size()));
      REQUIRE(pick == *taken);
      list.erase(taken);
    }
  }
}

TEST_CASE("a sample of a few is that of many, and leaves the stream at the same place") {
  for (std::uint32_t seed = 0; seed < 2000; ++seed) {
    const std::uint32_t count = seed % 6;
    const std::uint32_t bound = 6 + seed % 61;
    lubm::JavaRandom of_few(seed);
    lubm::JavaRandom of_many(seed);
    std::array<std::uint32_t, 5> few{};
    std::vector<std::uint32_t> many(count);
    of_few.sample(std::span(few), count, bound);
    of_many.sample(many, bound);
    REQUIRE(std::equal(many.begin(), many.end(), few.begin()));
    REQUIRE(of_few.below(1 << 30) == of_many.below(1 << 30));
  }
}

TEST_CASE("any split of the units gives the serial text and counts") {
  const auto generator = lubm_of(3);
  Tally serial;
  Tally merged;
  const std::string whole = text_of(*generator, {0, 3}, serial);
  const std::uint64_t cut = GENERATE(1, 2);
  const std::string second = text_of(*generator, {cut, 3}, merged);
  CHECK((text_of(*generator, {0, cut}, merged) + second == whole));
  CHECK(merged.sums == serial.sums);
  CHECK(merged.flags == serial.flags);
}

TEST_CASE("a unit far past 2^32 triples is the same as when it is made alone") {
  Tally tally;
  const std::int64_t last = 2'147'483'646;
  const std::string text = text_of(*lubm_of(last + 1), {last, last + 1}, tally);
  CHECK(text.starts_with("<http://www.University2147483646.edu> "));
  CHECK((text == text_of(*lubm_of(1, last), {0, 1}, tally)));
}

TEST_CASE("shards cover the units in order, and stay few") {
  const std::uint64_t units = GENERATE(1, 2, 67, 1000, 7'250'000, 2'147'483'647);
  const ShardPlan plan({units, 138'000});
  std::uint64_t next = 0;
  bool is_gapless = true;
  for (std::uint64_t shard = 0; shard < plan.shards(); ++shard) {
    const UnitRange range = plan.units_of(shard);
    is_gapless = is_gapless && range.begin == next && range.end > range.begin;
    next = range.end;
  }
  CHECK(is_gapless);
  CHECK(next == units);
  CHECK(plan.shards() <= 65'536);
  CHECK(plan.shards() >= std::min<std::uint64_t>(units, 32));
}

TEST_CASE("parameters out of range are refused with their limits") {
  CHECK_THROWS_WITH(lubm_of(0), Contains("universities must be a whole number from 1 to"));
  CHECK_THROWS_WITH(lubm_of(2, 2'147'483'647), Contains("lower start_index"));
  CHECK_THROWS_WITH(make_generator("lubm", {{{"universities", "1"}, {"onto", "a:b> <c"}}}),
                    Contains("absolute IRI"));
}

}  // namespace
}  // namespace triplemill::gen

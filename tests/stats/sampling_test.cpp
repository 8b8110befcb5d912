#include "stats/sampling.hpp"

#include <random>

#include "stats/ranking.hpp"
#include "tests/testing.hpp"

namespace triplemill::stats {
namespace {

using enum SampleSize::Verdict;

Outcomes timings(double spread, std::uint64_t available = UINT64_MAX) {
  return [=](std::uint64_t position) -> std::optional<double> {
    if (position >= available) return std::nullopt;
    std::mt19937 random(static_cast<unsigned>(position * 2'654'435'761));
    return std::normal_distribution(100.0, spread)(random);
  };
}

TEST_CASE("Cochran's formula, by hand") {
  // s = 10 and mean = 100, so n0 = (1.96 * 10 / 3)² = 42.68.
  const std::vector<double> pilot{90, 100, 110};
  CHECK(cochran_size(pilot, 1'000'000, {}) == 43);
  CHECK(cochran_size(pilot, 100, {}) == 30);
  CHECK(cochran_size(std::vector<double>{-1, 1}, 50, {}) == 50);
}

TEST_CASE("a setting is accepted, grown or discarded") {
  const SampleSize steady = size_sample(40, 10'000, {}, timings(5));
  CHECK((steady.verdict == accepted && steady.drawn == 40 && steady.rounds == 1));
  const SampleSize grown = size_sample(40, 10'000, {}, timings(30));
  CHECK((grown.verdict == accepted && grown.drawn >= grown.needed && grown.needed > 300));
  const SampleSize waiting = size_sample(40, 10'000, {}, timings(30, 40));
  CHECK((waiting.verdict == open && waiting.drawn == waiting.needed && waiting.rounds == 1));
  CHECK(size_sample(40, 500, {}, timings(30)).verdict == too_many_needed);
  CHECK(size_sample(40, 10'000, {.max_rounds = 1}, timings(30)).verdict == too_many_rounds);
  CHECK(size_sample(40, 10, {}, timings(30)).verdict == accepted);
  CHECK(size_sample(40, 10'000, {}, [](std::uint64_t) { return std::nan(""); }).verdict ==
        too_many_failed);
}

TEST_CASE("the majoritarian compromise prefers broad support to first places") {
  CHECK(majoritarian_compromise({{0, 3, 1, 2}, {1, 3, 0, 2}, {2, 3, 0, 1}}) == Order{3, 0, 1, 2});
  CHECK(majoritarian_compromise({{0, 1}, {0, 1}, {1, 0}}) == Order{0, 1});
  CHECK(majoritarian_compromise({{2, 0}, {0}, {0}}) == Order{0, 2});
  CHECK(majoritarian_compromise({}).empty());
}

}  // namespace
}  // namespace triplemill::stats

// Properties. The numbers themselves are compared with SciPy and Weka in
// test_against_references.py.
#include <random>

#include "stats/rank_tests.hpp"
#include "stats/ranking.hpp"
#include "stats/relief.hpp"
#include "tests/testing.hpp"

namespace triplemill::stats {
namespace {

using Numbers = std::vector<double>;

TEST_CASE("samples that do not differ at all give p = 1") {
  const Numbers same(5, 3.0);
  CHECK(kruskal_wallis({same, same}).p == 1);
  CHECK(rank_sum(same, same).p == 1);
  CHECK(signed_rank(Numbers(5, 0.0)).p == 1);
}

TEST_CASE("Holm's correction steps down and keeps the order") {
  const Numbers p{0.25, 0.03125, 0.1875, 0.75};
  CHECK(adjust(p, Correction::holm, 9) == Numbers{0.5625, 0.125, 0.5625, 0.75});
  CHECK(adjust(p, Correction::bonferroni, 9) == Numbers{1, 0.125, 0.75, 1});
  CHECK(adjust(p, Correction::systems, 2) == Numbers{0.5, 0.0625, 0.375, 1});
}

TEST_CASE("tiers tie those that nobody beats") {
  CHECK(tiers({0, 1, 2}, {{0, 2}}) == Tiers{{0, 1}, {2}});
  CHECK(tiers({0, 1, 2}, {{2, 1}, {1, 0}}) == Tiers{{2}, {1}, {0}});
  CHECK(tiers({0, 1, 2}, {{0, 1}, {1, 2}, {2, 0}}) == Tiers{{0, 1, 2}});
}

TEST_CASE("an outlier does not move the average") {
  CHECK(mean_without_outliers(Numbers{10, 11, 9, 10, 500}) == 10);
}

TEST_CASE("the interval of a ratio of medians holds the true ratio 95 times in 100") {
  std::mt19937 random(3);
  std::lognormal_distribution<double> skewed(0, 0.8);
  const std::size_t size = GENERATE(10, 60);
  int held = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    Numbers a(size);
    Numbers b(size);
    for (double& value : a) value = 3 * skewed(random);
    for (double& value : b) value = skewed(random);
    const Interval ratio = median_ratio(a, b, 0.95);
    held += ratio.low <= 3 && 3 <= ratio.high ? 1 : 0;
  }
  CHECK(held / 2000.0 == Approx(0.95).margin(0.025));
}

TEST_CASE("on a grid full of ties ReliefF depends on neither the order nor the split of rows") {
  std::mt19937 random(4);
  std::vector<std::array<double, 3>> rows(300);
  for (auto& row : rows)
    row = {double(random() % 7), double(random() % 4), double(random() % 11) / 10};
  const auto weights = [&](std::size_t cut) {
    std::vector<Attribute> attributes(4, {Numbers(rows.size(), 5)});
    Numbers outcome;
    for (const auto& row : rows) {
      for (std::size_t a = 0; a < row.size(); ++a) attributes[a].values[outcome.size()] = row[a];
      outcome.push_back(row[0] * row[0] + row[1]);
    }
    const Relief relief(attributes, outcome, 10);
    ReliefSums sums = relief.sum_rows(0, cut);
    sums.merge(relief.sum_rows(cut, rows.size()));
    return sums.weights();
  };
  const Numbers first = weights(300);
  std::ranges::shuffle(rows, random);
  CHECK_THAT(weights(17), Catch::Matchers::Approx(first).margin(1e-13).epsilon(0));
  CHECK(first[0] > std::max(first[1], first[2]));
  CHECK(first[3] == 0);
  CHECK(Relief({{{1, 2, 3}}}, {4, 4, 4}, 10).sum_rows(0, 3).weights() == Numbers{0});
}

TEST_CASE("ReliefF takes values that lie as near together or as far apart as doubles can") {
  const auto weights = [](const std::array<double, 3>& levels) {
    std::vector<Attribute> attributes(2);
    Numbers outcome;
    for (std::size_t row = 0; row < 600; ++row) {
      attributes[0].values.push_back(levels[row % 3]);
      attributes[1].values.push_back(double(row % 2));
      outcome.push_back(double(row % 2 + row % 7));
    }
    return Relief(attributes, outcome, 250).sum_rows(0, outcome.size()).weights();
  };
  const auto plain = weights({0, 1, 1});
  const auto is_plain = Catch::Matchers::Approx(plain).margin(1e-12).epsilon(0);
  CHECK(plain[1] != 0);
  CHECK_THAT(weights({0, std::nextafter(1.0, 0.0), 1}), is_plain);
  CHECK_THAT(weights({-1.7e308, 1.7e308, 1.7e308}), is_plain);
}

// Every pair of rows, by the definition. All values are eighths from 0 to 1, so sums are exact.
Numbers weights_by_definition(const std::vector<Attribute>& attributes, const Numbers& outcome,
                              std::size_t k) {
  const auto gap = [](const Attribute& attribute, std::size_t a, std::size_t b) {
    const double difference = std::abs(attribute.values[a] - attribute.values[b]);
    return attribute.is_nominal ? std::ceil(difference) : difference;
  };
  ReliefSums sums{double(outcome.size()), 0, Numbers(attributes.size()),
                  Numbers(attributes.size())};
  for (std::size_t row = 0; row < outcome.size(); ++row) {
    Numbers distances(outcome.size());
    for (std::size_t other = 0; other < outcome.size(); ++other) {
      for (const Attribute& attribute : attributes) distances[other] += gap(attribute, row, other);
    }
    distances[row] = 1e9;
    Numbers sorted = distances;
    std::ranges::sort(sorted);
    const auto tied = std::ranges::equal_range(sorted, sorted[k - 1]);
    const double share = (double(k) - double(tied.begin() - sorted.begin())) / double(tied.size());
    for (std::size_t other = 0; other < outcome.size(); ++other) {
      if (distances[other] > sorted[k - 1]) continue;
      const double weight = (distances[other] < sorted[k - 1] ? 1 : share) / double(k);
      const double change = weight * std::abs(outcome[row] - outcome[other]);
      sums.outcome += change;
      for (std::size_t i = 0; i < attributes.size(); ++i) {
        sums.attribute[i] += weight * gap(attributes[i], row, other);
        sums.both[i] += change * gap(attributes[i], row, other);
      }
    }
  }
  return sums.weights();
}

TEST_CASE("ReliefF's tree gives the weights of the definition, with ties and repeated rows") {
  std::mt19937 random(GENERATE(range(0, 20)));
  const std::size_t rows = 30 + random() % 300;
  const auto column = [&](unsigned steps) {
    Numbers values{0, 1};
    while (values.size() < rows) values.push_back(double(random() % (steps + 1)) / steps);
    return values;
  };
  std::vector<Attribute> attributes(1 + random() % 5);
  for (Attribute& attribute : attributes)
    attribute = {column(1U << random() % 4), random() % 4 == 0};
  const Numbers outcome = column(8);
  const std::size_t k = 1 + random() % 25;
  CHECK_THAT(Relief(attributes, outcome, k).sum_rows(0, rows).weights(),
             Catch::Matchers::Approx(weights_by_definition(attributes, outcome, k))
                 .margin(1e-12)
                 .epsilon(0));
}

}  // namespace
}  // namespace triplemill::stats

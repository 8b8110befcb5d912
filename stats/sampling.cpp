#include "stats/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "stats/distributions.hpp"

namespace triplemill::stats {

std::uint64_t cochran_size(Sample pilot, std::uint64_t population, const SamplingRule& rule) {
  const double centre = mean(pilot);
  double squares = 0;
  for (const double value : pilot) squares += (value - centre) * (value - centre);
  if (squares == 0) return 1;
  const double deviation = std::sqrt(squares / static_cast<double>(pilot.size() - 1));
  const double z = normal_quantile((1 + rule.confidence) / 2);
  const double unlimited = std::pow(z * deviation / (rule.error * centre), 2);
  const double limited = 1 / (1 / unlimited + 1 / static_cast<double>(population));
  return std::min(population, static_cast<std::uint64_t>(std::ceil(limited)));
}

SampleSize size_sample(std::uint64_t first_draw, std::uint64_t population, const SamplingRule& rule,
                       const Outcomes& outcomes) {
  using enum SampleSize::Verdict;
  SampleSize size{.drawn = std::min(first_draw, population)};
  std::vector<double> values;
  for (std::uint64_t position = 0; size.verdict == open;) {
    for (; position < size.drawn; ++position) {
      const std::optional<double> value = outcomes(position);
      if (!value) return size;
      if (!std::isnan(*value)) values.push_back(*value);
    }
    ++size.rounds;
    if (values.size() < std::min<std::uint64_t>(2, population)) {
      size.verdict = too_many_failed;
      return size;
    }
    size.needed = cochran_size(values, population, rule);
    if (size.needed <= size.drawn) {
      size.verdict = accepted;
    } else if (static_cast<double>(size.needed) >
               rule.max_fraction * static_cast<double>(population)) {
      size.verdict = too_many_needed;
    } else if (size.rounds >= rule.max_rounds) {
      size.verdict = too_many_rounds;
    } else {
      size.drawn = size.needed;
    }
  }
  return size;
}

}  // namespace triplemill::stats

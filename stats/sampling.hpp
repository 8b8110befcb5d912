// How many scenarios are enough: MostoBM's rounds of Cochran's formula.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "stats/summary.hpp"

namespace triplemill::stats {

struct SamplingRule {
  double confidence = 0.95;
  /// Of the mean, as a fraction of it.
  double error = 0.03;
  /// A setting that needs more than this fraction of the grid, or more rounds, is discarded.
  double max_fraction = 0.2;
  std::int64_t max_rounds = 5;
};

/// With the correction for a finite population. `pilot` has at least two values.
std::uint64_t cochran_size(Sample pilot, std::uint64_t population, const SamplingRule& rule);

struct SampleSize {
  enum class Verdict { open, accepted, too_many_needed, too_many_rounds, too_many_failed };

  Verdict verdict = Verdict::open;
  /// How many scenarios the rounds so far take.
  std::uint64_t drawn = 0;
  /// By the last whole round.
  std::uint64_t needed = 0;
  std::int64_t rounds = 0;
};

/// Gives the value of the scenario at a position of the seeded order: NaN if it failed, and nothing
/// if it has not been run.
using Outcomes = std::function<std::optional<double>(std::uint64_t position)>;

/// Replays the rounds from the start, so a resumed study decides as an unbroken one does.
SampleSize size_sample(std::uint64_t first_draw, std::uint64_t population, const SamplingRule& rule,
                       const Outcomes& outcomes);

}  // namespace triplemill::stats

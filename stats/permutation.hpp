// Whether a weight of ReliefF stands out from those that shuffled outcomes give.
#pragma once

#include <cstddef>
#include <vector>

#include "stats/neighbours.hpp"

namespace triplemill::stats {

/// A score for each attribute, for the true outcomes first and then for each shuffle of them.
using Scores = std::vector<std::vector<double>>;

/// Scores are ReliefF's weights in standard deviations of all of that attribute's. Each row has
/// exactly `neighbours` neighbours here, and time grows with the square of the rows. The shuffles
/// depend only on the number of rows, so scores of the same scenarios can be added.
Scores shuffled_relief_scores(std::vector<Attribute> attributes, std::vector<double> outcome,
                              std::size_t neighbours, std::size_t shuffles);

/// Gives the scores of each attribute the mean 0 and the standard deviation 1.
void standardize(Scores& scores);

/// Takes the largest score of each shuffle, after that of the true outcomes. Any of the scores
/// exceeds the result by chance with a probability of at most `alpha` (Westfall and Young).
double permutation_threshold(std::vector<double> largest_scores, double alpha);

/// Positions from 0 to `size` in a random order that depends only on the arguments.
std::vector<std::size_t> seeded_order(std::size_t size, std::size_t random_seed);

}  // namespace triplemill::stats

// The tails and quantiles that the tests need, accurate far from the centre.
#pragma once

namespace triplemill::stats {

double normal_upper_tail(double z);
double normal_quantile(double probability);
double student_upper_tail(double t, double degrees_of_freedom);
/// The t whose upper tail has this probability.
double student_upper_quantile(double probability, double degrees_of_freedom);
double chi_square_upper_tail(double x, double degrees_of_freedom);
/// The probability of at most `heads` in `tosses`.
double fair_coin_cdf(double tosses, double heads);

}  // namespace triplemill::stats

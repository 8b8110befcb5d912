// Location and spread of one sample, and the ratio between two.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace triplemill::stats {

using Sample = std::span<const double>;

// Each of these is NaN for an empty sample.
double mean(Sample sample);
double median(Sample sample);
/// The mean of the values inside Tukey's fences, 1.5 interquartile ranges beyond the quartiles.
double mean_without_outliers(Sample sample);

/// Those values, in ascending order.
std::vector<double> without_outliers(Sample sample);
/// With n - 1 in the denominator. It is 0 for a single value.
double variance(Sample sample);

/// The minimum, the three quartiles and the maximum.
std::array<double, 5> five_numbers(Sample sample);

struct Interval {
  double estimate;
  double low;
  double high;
};

/// median(a) / median(b), with the distribution-free interval of Price and Bonett (2002).
/// The bounds are NaN unless both samples have two or more values, all positive.
Interval median_ratio(Sample a, Sample b, double confidence);

}  // namespace triplemill::stats

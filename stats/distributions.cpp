#include "stats/distributions.hpp"

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace triplemill::stats {

double normal_upper_tail(double z) { return cdf(complement(boost::math::normal(), z)); }

double normal_quantile(double probability) { return quantile(boost::math::normal(), probability); }

double student_upper_tail(double t, double degrees_of_freedom) {
  return cdf(complement(boost::math::students_t(degrees_of_freedom), t));
}

double student_upper_quantile(double probability, double degrees_of_freedom) {
  return quantile(complement(boost::math::students_t(degrees_of_freedom), probability));
}

double chi_square_upper_tail(double x, double degrees_of_freedom) {
  return cdf(complement(boost::math::chi_squared(degrees_of_freedom), x));
}

double fair_coin_cdf(double tosses, double heads) {
  return cdf(boost::math::binomial(tosses, 0.5), heads);
}

}  // namespace triplemill::stats

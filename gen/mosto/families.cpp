#include "gen/mosto/families.hpp"

// Each Boost function is then compiled once, not again for long double.
#define BOOST_MATH_PROMOTE_DOUBLE_POLICY false
#include <boost/math/distributions.hpp>

#include <cmath>
#include <numbers>

namespace triplemill::gen::mosto {
namespace {

namespace math = boost::math;
using enum Family::Support;
using A = Arguments;

constexpr double any = -infinity;

template <class Distribution>
double cdf_of(A /*none*/, double x) {
  return cdf(Distribution(), x);
}

template <class Distribution>
double cdf_of_1(A a, double x) {
  return cdf(Distribution(a[0]), x);
}

template <class Distribution>
double cdf_of_2(A a, double x) {
  return cdf(Distribution(a[0], a[1]), x);
}

template <class Distribution>
double cdf_of_3(A a, double x) {
  return cdf(Distribution(a[0], a[1], a[2]), x);
}

// The sum of k^-s up to x: term by term at first, and then by the midpoint rule's integral.
double zipf(A a, double x) {
  constexpr int summed = 128;
  const double s = a[0];
  double sum = 0;
  for (int k = 1; k <= summed && k <= x; ++k) sum += std::pow(k, -s);
  if (x <= summed) return sum;
  const double from = summed + 0.5;
  const double to = x + 0.5;
  return sum +
         (s == 1 ? std::log(to / from) : (std::pow(to, 1 - s) - std::pow(from, 1 - s)) / (1 - s));
}

double hypergeometric(A a, double x) {
  const auto whole = [](double value) { return static_cast<unsigned>(std::min(value, 1e9)); };
  const math::hypergeometric distribution(whole(a[1]), whole(a[2]), whole(a[0]));
  const auto [least, most] = support(distribution);
  return x < least ? 0 : x >= most ? 1 : cdf(distribution, whole(x));
}

}  // namespace

// Boost.Math's families, and those that its special functions give in a line.
// NOLINTNEXTLINE(readability-function-size): it is one table.
const std::vector<Family>& families() {
  // clang-format off
  static const std::vector<Family> table{
    {"arcsine", unit_interval, {}, cdf_of<math::arcsine>},
    {"bernoulli", counts, {{"p", 0.3}},
     [](A a, double x) { return cdf(math::bernoulli(a[0]), std::min(x, 1.0)); }},
    {"beta", unit_interval, {{"alpha", 2}, {"beta", 5}}, cdf_of_2<math::beta_distribution<>>},
    {"binomial", counts, {{"trials", 10}, {"p", 0.3}},
     [](A a, double x) { return cdf(math::binomial(a[0], a[1]), std::min(x, a[0])); }},
    {"burr", positive, {{"c", 2}, {"k", 3}},
     [](A a, double x) { return 1 - std::pow(1 + std::pow(x, a[0]), -a[1]); }},
    {"cauchy", real_line, {{"location", 0, any}, {"scale", 1}}, cdf_of_2<math::cauchy>},
    {"chi", positive, {{"df", 2}}, [](A a, double x) { return math::gamma_p(a[0] / 2, x * x / 2); }},
    {"chi-squared", positive, {{"df", 4}}, cdf_of_1<math::chi_squared>},
    {"exponential", positive, {{"rate", 1}}, cdf_of_1<math::exponential>},
    {"fisher-f", positive, {{"df1", 5}, {"df2", 10}}, cdf_of_2<math::fisher_f>},
    {"frechet", positive, {{"shape", 3}}, [](A a, double x) { return std::exp(-std::pow(x, -a[0])); }},
    {"gamma", positive, {{"shape", 2}, {"scale", 1}}, cdf_of_2<math::gamma_distribution<>>},
    {"geometric", counts, {{"p", 0.3}}, cdf_of_1<math::geometric>},
    {"gompertz", positive, {{"shape", 1}}, [](A a, double x) { return -std::expm1(-a[0] * std::expm1(x)); }},
    {"gumbel", real_line, {{"location", 0, any}, {"scale", 1}}, cdf_of_2<math::extreme_value>},
    {"half-normal", positive, {{"scale", 1}},
     [](A a, double x) { return std::erf(x / a[0] / std::numbers::sqrt2); }},
    {"hyperexponential", positive, {{"p", 0.5}, {"rate1", 1}, {"rate2", 5}},
     [](A a, double x) { return cdf(math::hyperexponential({a[0], 1 - a[0]}, {a[1], a[2]}), x); }},
    {"hypergeometric", counts, {{"population", 50}, {"marked", 15}, {"draws", 10}}, hypergeometric},
    {"inverse-chi-squared", positive, {{"df", 8}}, cdf_of_1<math::inverse_chi_squared>},
    {"inverse-gamma", positive, {{"shape", 4}, {"scale", 1}}, cdf_of_2<math::inverse_gamma_distribution<>>},
    {"inverse-gaussian", positive, {{"mean", 1}, {"shape", 2}}, cdf_of_2<math::inverse_gaussian>},
    {"kumaraswamy", unit_interval, {{"a", 2}, {"b", 5}},
     [](A a, double x) { return 1 - std::pow(1 - std::pow(x, a[0]), a[1]); }},
    {"laplace", real_line, {{"location", 0, any}, {"scale", 1}}, cdf_of_2<math::laplace>},
    {"log-logistic", positive, {{"shape", 4}}, [](A a, double x) { return 1 / (1 + std::pow(x, -a[0])); }},
    {"logistic", real_line, {{"location", 0, any}, {"scale", 1}}, cdf_of_2<math::logistic>},
    {"lognormal", positive, {{"mu", 0, any}, {"sigma", 0.5}}, cdf_of_2<math::lognormal>},
    {"lomax", positive, {{"shape", 3}}, [](A a, double x) { return 1 - std::pow(1 + x, -a[0]); }},
    {"maxwell", positive, {{"scale", 1}},
     [](A a, double x) { return math::gamma_p(1.5, x * x / (2 * a[0] * a[0])); }},
    {"nakagami", positive, {{"shape", 2}}, [](A a, double x) { return math::gamma_p(a[0], a[0] * x * x); }},
    {"negative-binomial", counts, {{"successes", 3}, {"p", 0.5}}, cdf_of_2<math::negative_binomial>},
    {"non-central-beta", unit_interval, {{"alpha", 2}, {"beta", 5}, {"lambda", 3, any}},
     cdf_of_3<math::non_central_beta>},
    {"non-central-chi-squared", positive, {{"df", 4}, {"lambda", 3, any}}, cdf_of_2<math::non_central_chi_squared>},
    {"non-central-f", positive, {{"df1", 5}, {"df2", 10}, {"lambda", 3, any}}, cdf_of_3<math::non_central_f>},
    {"non-central-t", real_line, {{"df", 5}, {"delta", 1, any}}, cdf_of_2<math::non_central_t>},
    {"normal", real_line, {{"mean", 0, any}, {"sd", 1}}, cdf_of_2<math::normal>},
    {"pareto", from_one, {{"shape", 3}}, [](A a, double x) { return cdf(math::pareto(1, a[0]), x); }},
    {"poisson", counts, {{"mean", 3}}, cdf_of_1<math::poisson>},
    {"power", unit_interval, {{"exponent", 2}}, [](A a, double x) { return std::pow(x, a[0]); }},
    {"rayleigh", positive, {{"sigma", 1}}, cdf_of_1<math::rayleigh>},
    {"skew-normal", real_line, {{"location", 0, any}, {"scale", 1}, {"shape", 4, any}}, cdf_of_3<math::skew_normal>},
    {"students-t", real_line, {{"df", 5}}, cdf_of_1<math::students_t>},
    {"triangular", unit_interval, {{"mode", 0.5, any}},
     [](A a, double x) { return cdf(math::triangular(0, a[0], 1), x); }},
    {"uniform", unit_interval, {}, cdf_of<math::uniform>},
    {"weibull", positive, {{"shape", 1.5}, {"scale", 1}}, cdf_of_2<math::weibull>},
    {"yule-simon", ranks, {{"shape", 2}}, [](A a, double x) { return 1 - x * math::beta(x, a[0] + 1); }},
    {"zipf", ranks, {{"exponent", 1}}, zipf},
  };
  // clang-format on
  return table;
}

}  // namespace triplemill::gen::mosto

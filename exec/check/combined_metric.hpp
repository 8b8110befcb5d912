// The LUBM paper's scores: F for the answer, P for the time, and the two combined.
#pragma once

#include <cmath>

namespace triplemill::exec {

struct Scoring {
  /// Above 1, `beta` favours soundness over completeness and `alpha` favours F over P.
  double alpha = 1;
  double beta = 1;
  /// The slope and the shift of P.
  double a = 500;
  double b = 5;

  [[nodiscard]] double f_measure(double completeness, double soundness) const {
    return harmonic_mean(beta, completeness, soundness);
  }

  [[nodiscard]] double performance(double time_ms, double lines) const {
    return 1 / (1 + std::exp(a * time_ms / lines - b));
  }

  /// One query's term of the combined metric, before its weight.
  [[nodiscard]] double combined(double performance, double f_measure) const {
    return harmonic_mean(alpha, performance, f_measure);
  }

 private:
  static double harmonic_mean(double weight, double x, double y) {
    const double denominator = weight * weight * x + y;
    return denominator == 0 ? 0 : (weight * weight + 1) * x * y / denominator;
  }
};

}  // namespace triplemill::exec

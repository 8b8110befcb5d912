// What an analysis shows, in sentences.
#pragma once

#include <string>

#include "jobs/analysis/analysis.hpp"

namespace triplemill::jobs {

/// What sentences call things.
struct Wording {
  std::string metric;
  std::string groups = "groups";
};

struct Conclusions {
  /// The few sentences that give the result, and what a reader must know to trust it.
  io::Strings result;
  io::Strings details;

  [[nodiscard]] io::Strings all() const;
};

Conclusions conclusions_of(const Analysis& analysis, const Wording& wording);

/// The metric's name, and before it right answers where they count.
std::string ranking_criterion(const Analysis& analysis, const std::string& metric_name);

/// "a, b and c", or the first few of many.
std::string listed(io::Strings names);
/// "0.013" or "2.1e-06", and "<1e-300" for one that is too small for a double.
std::string p_value_text(double p);

}  // namespace triplemill::jobs

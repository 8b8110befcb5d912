// What the user asks of an analysis.
#pragma once

#include <optional>
#include <string>

#include "io/base/file.hpp"
#include "io/base/strings.hpp"
#include "stats/ranking.hpp"

namespace triplemill::jobs {

/// How an instance's runs become observations: one by their geometric mean, one by their arithmetic
/// mean as in the MostoBM paper, or one for each run.
enum class Repeats { automatic, average, separate };

struct AnalysisOptions {
  io::Path results;
  /// Each of these is found from the results where it is empty.
  std::string metric;
  io::Strings parameters;
  std::optional<bool> higher_is_better;

  bool ignore_answers = false;
  /// Leave out the settings that sampling discarded, as the MostoBM paper does.
  bool accepted_only = false;
  Repeats repeats = Repeats::automatic;
  stats::Correction correction = stats::Correction::holm;
  double alpha = 0.05;
  std::size_t neighbours = 10;
};

}  // namespace triplemill::jobs

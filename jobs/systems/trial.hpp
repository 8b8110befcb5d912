// Puts a system through what a study would, and looks for the faults that would falsify one.
#pragma once

#include <functional>

#include "io/base/strings.hpp"

namespace triplemill::jobs {

struct Finding {
  enum class Result { passed, warning, failed, not_tried };

  /// Such as "result cache".
  std::string check;
  Result result = Result::passed;
  std::string detail;
};

class TrialData;

/// Passes on the finding of each check as it ends. Returns what the system printed.
std::string run_trial(const TrialData& data, const std::function<void(const Finding&)>& report);

}  // namespace triplemill::jobs

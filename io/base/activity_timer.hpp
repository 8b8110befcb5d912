// Where a thread's time goes, for scaling studies.
#pragma once

#include <array>
#include <cstddef>

namespace triplemill::io {

/// `other` is any work that is none of the first three. Time outside all activities is not counted.
enum class Activity { generate, compress, write, other };

/// In the order of the enumeration.
using ActivityTimes = std::array<double, 4>;

/// While it lives, the thread's time counts for this activity, and not for the one around it.
class ActivityTimer {
 public:
  explicit ActivityTimer(Activity activity);
  ActivityTimer(const ActivityTimer&) = delete;
  ActivityTimer& operator=(const ActivityTimer&) = delete;
  ~ActivityTimer();

 private:
  double* outer_;
};

/// This thread's milliseconds since it last called this function.
ActivityTimes take_activity_times();

}  // namespace triplemill::io

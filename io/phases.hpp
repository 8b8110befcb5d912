// Where a thread's time goes, for scaling studies.
#pragma once

#include <array>
#include <cstddef>

namespace triplemill::io {

/// `other` is any work that is none of the first three. Time outside all phases is not counted.
enum class Phase { generate, compress, write, other };

/// In the order of the enumeration.
using PhaseTimes = std::array<double, 4>;

/// While it lives, the thread's time counts for this phase, and not for the one around it.
class InPhase {
 public:
  explicit InPhase(Phase phase);
  InPhase(const InPhase&) = delete;
  InPhase& operator=(const InPhase&) = delete;
  ~InPhase();

 private:
  double* outer_;
};

/// This thread's milliseconds since it last called this function.
PhaseTimes take_phase_times();

}  // namespace triplemill::io

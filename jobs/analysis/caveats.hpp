// Sentences on what limits the conclusions: flaws, gaps, disturbances and unlike measurements.
#pragma once

#include "jobs/analysis/conclusions.hpp"

namespace triplemill::jobs {

/// Such as "A failed in 1 of 140 runs", without a full stop.
std::string flaws_of(const Analysis& analysis, const Sample& sample);

/// `described` is a system whose flaws the result has already given, or null.
void add_caveats(const Analysis& analysis, const Wording& wording, const Sample* described,
                 Conclusions& conclusions);

}  // namespace triplemill::jobs

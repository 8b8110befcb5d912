// The tests of `--repeats separate`, which take each run for an independent observation.
//
// Runs of one instance are not independent, so these find differences between copies of one system.
// They are here to repeat analyses that were made this way.
#pragma once

#include "jobs/verdicts/comparison.hpp"

namespace triplemill::jobs {

/// Replaces the tests, the medians and each pair's winner. Returns the systems by their mean rank.
std::vector<std::size_t> test_separate_runs(const std::vector<std::span<const SingleRun>>& systems,
                                            const Method& method, Comparison& comparison);

}  // namespace triplemill::jobs

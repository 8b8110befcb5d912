// The size of a study's largest dataset, and whether the scratch folder can hold it.
#pragma once

#include <list>

#include "jobs/study/plan.hpp"

namespace triplemill::jobs {

/// A line for --dry-run.
std::string describe_largest_dataset(const Study& study);
/// Fails if a system has yet to load the largest dataset, and this node has no space for the files.
void require_scratch_space(const Study& study, const std::list<Scenario>& pending,
                           const io::Path& results);

}  // namespace triplemill::jobs

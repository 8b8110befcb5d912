// What a rank does with a scenario: stage the data, run the system, write the journal.
#pragma once

#include "jobs/ranks/task_type.hpp"

namespace triplemill::jobs {

/// The setup is {"file", "text"} of the study, the results' "folder" and the systems' "secrets".
/// A task is a "configuration" of the grid and a "record" with all that is known beforehand.
/// The result is the finished record. It is empty from all but the first rank of the "team".
extern const TaskType scenario_worker;

}  // namespace triplemill::jobs

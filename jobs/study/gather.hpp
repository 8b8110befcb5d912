// Turns the records of a study into the table of results, and scores it.
#pragma once

#include <vector>

#include "io/table.hpp"
#include "jobs/study/record.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

/// Scores are worked out here and are not in the journals, so new weights need no new runs.
io::Table gather(const Study& study, const std::vector<const Record*>& records,
                 std::size_t scenarios_planned);

}  // namespace triplemill::jobs

// The scores of a scenario. They are not in the journals, so new weights need no new runs.
#pragma once

#include <vector>

#include "jobs/records/record.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

/// The record's rows with F and P, and on the rows "load" and "total" what the queries came to.
std::vector<exec::Measurement> scored_rows(const Study& study, const Record& record);

}  // namespace triplemill::jobs

// Turns the records of a study into the table of results.
#pragma once

#include <vector>

#include "io/table.hpp"
#include "jobs/study/plan.hpp"

namespace triplemill::jobs {

io::Table gather(const Study& study, const std::vector<const Record*>& records, const Plan& plan);

}  // namespace triplemill::jobs

// Turns the records of a study into the table of results.
#pragma once

#include "io/results/table.hpp"
#include "jobs/study/plan.hpp"

namespace triplemill::jobs {

/// Reads from the folder's journals the attempts that the ledger names, in the plan's order.
io::Table gather(const Study& study, const Plan& plan, const Ledger& ledger,
                 const io::Path& results_folder);

}  // namespace triplemill::jobs

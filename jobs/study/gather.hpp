// Turns the records of a study into the table of results.
#pragma once

#include <optional>

#include "io/results/table.hpp"
#include "jobs/records/unfinished.hpp"
#include "jobs/study/plan.hpp"

namespace triplemill::jobs {

/// Reads from the folder's journals the attempts that the ledger names, in the plan's order. With
/// them come the runs of the `unfinished` instances. The table has no rows if there are neither.
io::Table gather(const Study& study, const Plan& plan, const Ledger& ledger,
                 const io::Path& results_folder, const std::vector<Record>& unfinished);

/// The results so far of a study that is running or was killed. Nothing for any other folder.
std::optional<io::Table> gather_running(const io::Path& results_folder);

/// A sentence on how the definitions with these checksums differ. It is empty unless they do.
std::string describe_mix(const exec::System& system, const io::Strings& checksums,
                         const std::map<std::string, Settings>& definitions);

}  // namespace triplemill::jobs

// The two experiments of the NPD paper, as studies.
#pragma once

#include "jobs/init/npd_files.hpp"

namespace triplemill::jobs {

/// The mix of its seven tractable queries.
std::string npd_mixes_study(const NpdFiles& files);
/// All queries, each by itself, with and without existential reasoning.
std::string npd_queries_study(const NpdFiles& files);

}  // namespace triplemill::jobs

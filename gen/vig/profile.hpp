// profile.toml: what the analysis found and decided, and the decisions that a user changed in it.
#pragma once

#include "gen/vig/graph/survey.hpp"
#include "io/base/file.hpp"

namespace triplemill::gen::vig {

std::string profile_text(const Database& seed_database, const Domains& domains,
                         const GraphPlan& plan, const GraphStatistics& statistics);

/// Only what differs from the decisions in `domains` counts, so a saved profile can be edited.
Overrides read_overrides(const io::Path& file, const Database& seed_database,
                         const Domains& domains);
/// Of what was decided, however the file said it.
std::string checksum_of_decisions(const Domains& domains);

}  // namespace triplemill::gen::vig

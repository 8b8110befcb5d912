// Parts of the studies that `init` writes.
#pragma once

#include <string>
#include <string_view>

#include "io/base/strings.hpp"

namespace triplemill::jobs {

/// The key `systems`, in which those that are not usable here are comments, unless all are.
std::string systems_text(const io::Strings& systems);
/// The key `reference`, with the first of these that is usable.
std::string reference_text(const io::Strings& systems);

/// Keys that most studies leave as they are.
inline constexpr std::string_view conditions_text =
    R"(# memory = "8G"         # A budget for each system, from which the presets size themselves.
# store = "stores"      # Keeps what systems have loaded on disk, for later runs and studies.
# scratch = "/tmp"      # Where the data and the stores lie meanwhile; best a local disk.
)";

inline constexpr std::string_view slurm_text = R"(
# What `triplemill slurm submit` asks for.
# [slurm]
# nodes = 2
# time = "2:00:00"
)";

}  // namespace triplemill::jobs

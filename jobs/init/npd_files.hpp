// Finds or fetches the files of the NPD benchmark, which are not part of triplemill.
#pragma once

#include <string>

#include "io/base/file.hpp"

namespace triplemill::jobs {

/// Each is as a study in the folder names it.
struct NpdFiles {
  std::string seed;
  std::string mapping;
  std::string ontology;
  std::string templates;
};

/// Copies them into npd/ in `folder`. `benchmark` is a checkout of the benchmark, and `seed` takes
/// the place of its database. Either may be empty.
NpdFiles get_npd_files(const io::Path& folder, io::Path benchmark, const std::string& seed,
                       bool force);

}  // namespace triplemill::jobs

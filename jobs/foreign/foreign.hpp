// Tells by their content which tool wrote results, and reads them.
#pragma once

#include "io/base/file.hpp"
#include "jobs/foreign/foreign_runs.hpp"

namespace triplemill::jobs {

/// `path` is our CSV, a file of IGUANA or hyperfine, or a folder of IGUANA. A file that has only
/// summaries is refused.
io::Table read_text_results(const io::Path& path, Origin& origin);

}  // namespace triplemill::jobs

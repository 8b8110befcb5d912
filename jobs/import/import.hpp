// The command `import`.
#pragma once

#include "jobs/import/inputs.hpp"

namespace triplemill::jobs {

struct ImportOptions {
  ImportRequest request;
  io::Path folder;
  bool force = false;
  /// Messages then name the keys of a study in place of flags.
  bool is_for_study = false;
};

/// Makes the dataset of surveyed files, or finishes or mends it.
io::Manifest import_files(Scheduler& scheduler, const ImportOptions& options,
                          std::vector<InputFile> files);

void run_import(Scheduler& scheduler, const ImportOptions& options);

}  // namespace triplemill::jobs

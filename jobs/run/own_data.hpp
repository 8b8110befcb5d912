// The RDF files that a study names as its 'dataset', which `run` imports into the results' folder.
#pragma once

#include "jobs/import/import.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

class OwnData {
 public:
  /// If the study names files and `reads_them`, the study's dataset gets their checksum.
  OwnData(Scheduler& scheduler, Study& study, bool reads_them);

  /// False for a study of a grid, or of a dataset's folder.
  explicit operator bool() const { return !files_.empty(); }
  /// A line for --dry-run.
  [[nodiscard]] std::string describe() const;
  void import_into(const io::Path& results) const;

 private:
  Scheduler& scheduler_;
  const Study& study_;
  ImportRequest request_;
  std::vector<InputFile> files_;
};

}  // namespace triplemill::jobs

// The data that a study brings, of which `run` makes datasets in the results' folder: RDF files as
// its 'dataset', or a seed database in its grid.
#pragma once

#include "jobs/import/import.hpp"
#include "jobs/run/scaled_data.hpp"

namespace triplemill::jobs {

class OwnData {
 public:
  /// If the study names files and `reads_them`, the study's dataset gets their checksum.
  OwnData(Scheduler& scheduler, Study& study, bool reads_them);

  /// False for a study of parameters alone, or of a dataset's folder.
  explicit operator bool() const { return !files_.empty() || scaled_; }
  /// A line for --dry-run.
  [[nodiscard]] std::string describe() const;
  void make(const std::list<Scenario>& pending, const io::Path& results) const;

 private:
  Scheduler& scheduler_;
  const Study& study_;
  ScaledData scaled_;
  ImportRequest request_;
  std::vector<InputFile> files_;
};

}  // namespace triplemill::jobs

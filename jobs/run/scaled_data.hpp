// The datasets of a grid over a seed database, which `run` makes in the results' folder.
#pragma once

#include <list>
#include <optional>

#include "exec/process/scratch.hpp"
#include "jobs/ranks/scheduler.hpp"
#include "jobs/study/plan.hpp"

namespace triplemill::jobs {

class ScaledData {
 public:
  /// If the study's grid has inputs, this reads them, and the study gets their checksums.
  ScaledData(Scheduler& scheduler, Study& study);

  explicit operator bool() const { return !study_.inputs.empty(); }
  /// A line for --dry-run.
  [[nodiscard]] std::string describe() const;
  /// Makes those datasets that the scenarios need and that are not there yet.
  void make(const std::list<Scenario>& pending, const io::Path& results) const;

 private:
  /// With the inputs as the user named them.
  [[nodiscard]] io::Parameters parameters_at(std::uint64_t configuration) const;
  void make_one(std::uint64_t configuration, std::string_view format, const io::Path& folder) const;

  Scheduler& scheduler_;
  const Study& study_;
  std::optional<exec::ScratchFolder> seed_folder_;
  std::uint64_t seed_rows_ = 0;
};

}  // namespace triplemill::jobs

// The work that a scaling study times: generation, a study or an analysis, at a size that may grow.
#pragma once

#include <functional>
#include <string>

#include "io/dataset/manifest.hpp"
#include "jobs/ranks/scheduler.hpp"
#include "jobs/results/options.hpp"
#include "slurm/checks.hpp"

namespace triplemill::jobs {

struct ScaledWork {
  /// Only `run` is timed. `before` may be unset.
  struct Trial {
    std::function<void()> run;
    /// How much work the run was.
    std::function<double()> amount;
    std::function<void()> before;
  };

  std::string command;
  /// Tells this work from any other.
  std::string subject;
  /// Checks `factor` times the work, and writes nothing. The trial writes to `folder`.
  std::function<Trial(std::int64_t factor, const io::Path& folder)> prepare;
  /// Finds what would fail in a job that does this work. It may be unset.
  std::function<std::vector<slurm::Finding>(const slurm::Job&)> check;
};

/// Grows by the parameter `grown`, or if that is empty by the one that sets the suite's size.
ScaledWork scaled_generation(Scheduler& scheduler, const io::Recipe& recipe,
                             const std::string& grown);
/// Grows by further seeds.
ScaledWork scaled_study(Scheduler& scheduler, const io::Path& study, bool is_weak);
/// Grows by copies of each group of the results.
ScaledWork scaled_analysis(Scheduler& scheduler, const AnalysisOptions& options,
                           const io::Strings& flags);

}  // namespace triplemill::jobs

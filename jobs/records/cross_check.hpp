// Checks the systems of a study against each other, wherever no answers are expected.
//
// Each run's row names its kept reply, so the check needs only the journals and those files. It is
// made whenever results are gathered, whichever ranks and commands have measured them.
#pragma once

#include "jobs/records/disagreements.hpp"
#include "jobs/records/record.hpp"

namespace triplemill::jobs {

/// Where the replies on one dataset are kept.
io::Path replies_folder_of(const io::Path& results_folder, const std::string& scenario);

/// What a disagreement calls the system.
std::string name_on_nodes(const std::string& system, std::size_t nodes);
/// The system's own name, with which such a one begins.
std::string name_without_nodes(const std::string& name);

class CrossCheck {
 public:
  explicit CrossCheck(io::Path results_folder) : results_folder_(std::move(results_folder)) {}

  void add(const Record& record, const std::string& reasoning, const exec::Measurement& row);
  /// Reads the replies whose rows are not known to be the same.
  [[nodiscard]] Disagreements finish() const;

  /// The runs of one reasoning that gave the same rows.
  struct Answer {
    std::string reply;
    std::string reasoning;
    io::Strings systems;
    std::uint64_t rows = 0;
    std::int64_t first_run = 0;
  };

 private:
  /// The scenario, the epoch, the query's name, and what stands for its text.
  using Question = std::tuple<std::string, std::int64_t, std::string, std::string>;

  io::Path results_folder_;
  std::map<Question, std::vector<Answer>> answers_;
};

}  // namespace triplemill::jobs

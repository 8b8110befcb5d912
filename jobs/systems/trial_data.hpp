// The data and the questions of the trial of a system.
#pragma once

#include <optional>

#include "exec/process/scratch.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {

/// A store gets entailed LUBM(1), and a system that reads a dataset's folder gets a small database.
/// An endpoint that we cannot load is asked only what needs no data.
class TrialData {
 public:
  /// `name` is as on the command line.
  TrialData(const std::string& name, bool allows_open_ports);

  [[nodiscard]] const exec::System& system() const { return study_.systems[0]; }
  /// Says what is loaded. It is empty if nothing is.
  [[nodiscard]] const std::string& description() const { return description_; }
  /// It is valid for as long as this object is.
  [[nodiscard]] exec::InstanceEnvironment stage() const;
  [[nodiscard]] const std::vector<exec::CheckedQuery>& queries() const { return queries_; }

  /// A pattern that binds the variable to each of `employees` values.
  [[nodiscard]] std::string employees_as(std::string_view variable) const;
  /// The triple that makes one more employee.
  [[nodiscard]] static std::string new_employee();
  /// As many as LUBM(1) has. Their pairs are more than the 2^20 rows at which replies often end.
  static constexpr std::uint64_t employees = 1087;

  [[nodiscard]] const io::Path& folder() const { return scratch_.path(); }

 private:
  void open_study(const std::string& name, const std::string& data);
  void add_awkward_triples();
  void use_database(const std::string& name, bool as_triples);

  exec::ScratchFolder scratch_;
  Study study_;
  std::optional<StudyDataset> dataset_;
  std::string description_;
  std::vector<exec::CheckedQuery> queries_;
  /// N-Triples that are loaded with the ontology.
  std::string awkward_triples_;
};

}  // namespace triplemill::jobs

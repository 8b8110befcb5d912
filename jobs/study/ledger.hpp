// What rank 0 keeps of each finished scenario. The rows stay in the journals until they are
// gathered.
#pragma once

#include <map>
#include <set>
#include <string>
#include <tuple>

#include "jobs/records/record.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

class Ledger {
 public:
  struct Entry {
    int attempt = 0;
    bool has_failure = false;
    /// How many CPUs its system had.
    std::size_t cores = 0;
    /// Which they were. It points into the ledger.
    const exec::Cores* cpus = nullptr;
    /// True if the study has been given more queries or runs since.
    bool lacks_rows = false;
    /// Why it does not compare with what the study measures now, if it does not.
    io::Strings refused_changes;
    /// The checksums of the definitions by which it was measured. One is empty if it is not known.
    io::Strings definitions;
    /// Only in a sampled study: the metric of each group that has it, averaged over the runs. NaN
    /// where any run failed.
    std::map<std::string, double> metric;
  };

  explicit Ledger(const Study& study) : study_(study) {}

  /// Adds all that the folder's journals hold.
  /// Returns how many records were torn.
  std::size_t read(const io::Path& results_folder);
  /// Of two records for one instance, the later attempt counts.
  void add(const Record& record);

  /// Null for an instance that has never finished.
  [[nodiscard]] const Entry* find(const std::string& scenario, const std::string& system,
                                  std::int64_t instance) const;
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// All that the records have given, by their checksums.
  [[nodiscard]] const std::map<std::string, Settings>& definitions() const { return definitions_; }

 private:
  const Study& study_;
  std::map<std::tuple<std::string, std::string, std::int64_t>, Entry> entries_;
  std::map<std::string, Settings> definitions_;
  std::set<exec::Cores> cpu_sets_;
};

}  // namespace triplemill::jobs

// What rank 0 keeps of each finished scenario. The rows stay in the journals until they are
// gathered.
#pragma once

#include <map>
#include <string>
#include <tuple>

#include "jobs/records/record.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

class Ledger {
 public:
  struct Entry {
    std::string fingerprint;
    int attempt = 0;
    bool has_failure = false;
    /// Only in a sampled study: the metric of each group that has it, averaged over the runs. NaN
    /// where any run failed.
    std::map<std::string, double> metric;
  };

  explicit Ledger(const Study& study) : study_(study) {}

  /// Adds all that the folder's journals hold.
  void read(const io::Path& results_folder);
  /// Of two records for one instance, the later attempt counts.
  void add(const Record& record);

  /// Null for an instance that has not finished.
  [[nodiscard]] const Entry* find(const std::string& scenario, const std::string& system,
                                  std::int64_t instance) const;
  [[nodiscard]] std::size_t size() const { return entries_.size(); }

 private:
  const Study& study_;
  std::map<std::tuple<std::string, std::string, std::int64_t>, Entry> entries_;
};

}  // namespace triplemill::jobs

#include "jobs/analysis/placings.hpp"

namespace triplemill::jobs {

std::vector<Placing> placings_of(const GroupAnalysis& result, const AnalysisOptions& options) {
  const Comparison& comparison = result.comparison;
  const std::size_t first = comparison.ranking[0][0];
  std::vector<Placing> placings;
  for (const auto& tier : comparison.ranking) {
    const std::size_t rank = placings.size() + 1;
    for (const std::size_t index : tier) {
      // Medians over different groups cannot be compared, so a flawed system gets no ratio.
      const bool is_comparable = !result.group.samples[index].is_flawed() || options.ignore_answers;
      placings.push_back({index, rank, tier.size() > 1,
                          is_comparable ? comparison.ratio(index, first)
                                        : stats::Interval{io::missing, io::missing, io::missing},
                          index == first ? io::missing : comparison.pair(index, first).adjusted_p});
    }
  }
  return placings;
}

}  // namespace triplemill::jobs

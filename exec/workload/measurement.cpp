#include "exec/workload/measurement.hpp"

namespace triplemill::exec {

void Measurement::set_quality(const Score& score, const Expectation& expectation) {
  const auto set_count = [&](io::MeasureId measure, std::uint64_t count) {
    set(measure, static_cast<double>(count));
  };
  answers_from = expectation.origin;
  is_lower_bound = expectation.is_lower_bound;
  missing_sample = io::join(score.missing_sample, "\t");
  surplus_sample = io::join(score.surplus_sample, "\t");
  const bool differs = score.completeness() < 1 || score.soundness() < 1 || score.unjudged_rows > 0;
  if (differs && !expectation.doubt.empty()) {
    values.erase("correct_rows");
    values.erase("expected_rows");
    set_count("unjudged_rows", score.distinct_rows);
    message = "not scored: it differs from the reference's reply, but " + expectation.doubt;
    return;
  }

  set("completeness", score.completeness());
  // Without an upper bound, nothing speaks for the rows beyond the lower one. And a reply that has
  // only the witness must not get a perfect F measure.
  if (expectation.may_be_right || (score.unjudged_rows == 0 && answers_from != "witness"))
    set("soundness", score.soundness());
  set_count("wrong_rows", score.wrong_rows());
  set_count("unjudged_rows", score.unjudged_rows);
  if (score.missed_stated_rows) {
    const std::uint64_t stated = std::min(*score.missed_stated_rows, score.missed_rows());
    set_count("missed_stated_rows", stated);
    set_count("missed_inferred_rows", score.missed_rows() - stated);
  }
  if (score.misplaced_rows > 0) {
    message = io::counted(score.misplaced_rows, "right row") + " out of order";
  } else if (is_lower_bound) {
    message = expectation.may_be_right ? "checked against a lower and an upper bound of the answers"
                                       : "checked only against a lower bound of the answers";
  }
}

void set_total_status(std::vector<Measurement>& rows) {
  const auto total = std::ranges::find(rows, io::RowKind::total, &Measurement::kind);
  if (total == rows.end()) return;
  total->status = name_of(Status::ok);
  total->message.clear();
  const auto failed = std::ranges::find_if_not(rows, &Measurement::is_ok);
  if (failed == rows.end()) return;
  total->status = failed->status;
  total->message = failed->group + ": " + failed->message;
}

RowLog::RowLog(const std::vector<Measurement>& earlier, Saver save) {
  put(earlier);
  save_ = std::move(save);
}

const Measurement* RowLog::find(const Measurement& row) const {
  const auto found = positions_.find(key_of(row));
  return found == positions_.end() ? nullptr : &rows_[found->second];
}

void RowLog::put(std::span<const Measurement> rows) {
  for (const Measurement& row : rows) {
    const auto [position, is_new] = positions_.try_emplace(key_of(row), rows_.size());
    if (is_new) rows_.emplace_back();
    rows_[position->second] = row;
  }
  if (save_ && !rows.empty()) save_(rows);
}

}  // namespace triplemill::exec

// Scores a system's replies.
#pragma once

#include "exec/workload/workload.hpp"

namespace triplemill::exec {

/// Fills in the row's times and scores. Throws SystemFailure for a reply that is not whole.
void score_reply(const Reply& reply, ExpectedAnswers& expected, Measurement& row);

/// Scores the replies to one query. Reading a large reply can take longer than the system needed
/// for it, so one with the same bytes as an earlier one gets that one's scores.
class ReplyScorer {
 public:
  explicit ReplyScorer(Expectation expectation) : expected_(std::move(expectation)) {}

  /// Does what `score_reply` does.
  void score(const Reply& reply, Measurement& row);

 private:
  ExpectedAnswers expected_;
  std::map<std::string, Measurement> scores_;
};

}  // namespace triplemill::exec

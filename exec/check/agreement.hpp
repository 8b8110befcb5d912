// Compares the replies of two systems, neither of which is known to be right.
#pragma once

#include "exec/check/expected_answers.hpp"
#include "exec/check/kept_replies.hpp"

namespace triplemill::exec {

/// Which of two systems is known to infer all that the other does.
enum class MoreReasoning { equal, first, second, unknown };

struct Agreement {
  enum class Verdict {
    same,
    /// They differ, and both may be right.
    open,
    /// One of them is wrong.
    conflict
  };

  Verdict verdict = Verdict::same;
  /// Why both may be right, or what the conflict lies in if it is not simply their rows.
  std::string reason;
  /// Some rows that only the first has, and some that only the second has.
  io::Strings only_first, only_second;
};

/// The two are replies to the same text.
Agreement compare_replies(const KeptReply& first, const KeptReply& second, MoreReasoning reasoning);

}  // namespace triplemill::exec

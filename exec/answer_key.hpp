// Compares a reply with the right answers, row by row, in eight bytes for each row.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "io/sparql_results.hpp"

namespace triplemill::exec {

struct Score {
  /// As returned; all other counts are of distinct rows.
  std::uint64_t rows = 0;
  std::uint64_t distinct_rows = 0;
  std::uint64_t correct_rows = 0;
  std::uint64_t expected_rows = 0;
  bool lacks_line_end = false;

  [[nodiscard]] double completeness() const;
  [[nodiscard]] double soundness() const;
};

using RowSource = std::function<void(const io::RowSink&)>;

/// What the right reply to a query is.
struct Expectation {
  io::Strings variables;
  /// With one term for each variable. They are not asked for until they are needed.
  RowSource rows;
  bool is_ordered = false;
};

class AnswerKey {
 public:
  explicit AnswerKey(Expectation expectation);

  /// Throws io::BadResults for a reply that does not parse to its end.
  Score score(const io::Path& reply, io::ResultFormat format);

 private:
  Expectation expectation_;
  /// Sorted, and whether they were hashed by their text alone, as is right for CSV.
  std::vector<std::uint64_t> hashes_;
  std::optional<bool> by_text_;
};

}  // namespace triplemill::exec

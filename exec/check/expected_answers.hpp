// Compares a reply with the expected answers, row by row. They take eight bytes for each row, and
// eight more for an order and for each column of inexact numbers.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "io/rdf/sparql_results.hpp"

namespace triplemill::exec {

/// In a column where a decimal, a float or a double is expected, numbers may differ by this
/// fraction of the larger, since Virtuoso cuts doubles to six digits.
inline constexpr double relative_tolerance = 1e-5;
/// And by this much in any case, for the sums that should have cancelled out.
inline constexpr double absolute_tolerance = 1e-12;

struct Score {
  /// As returned; all other counts are of distinct rows.
  std::uint64_t rows = 0;
  std::uint64_t distinct_rows = 0;
  /// If an order is expected, this is the longest subsequence that is in that order.
  std::uint64_t correct_rows = 0;
  std::uint64_t expected_rows = 0;
  bool lacks_line_end = false;
  /// Expected rows that are not correct only because of where they stand.
  std::uint64_t misplaced_rows = 0;

  [[nodiscard]] double completeness() const;
  [[nodiscard]] double soundness() const;
};

using RowSource = std::function<void(const io::RowSink&)>;

/// What the right reply to a query is.
struct Expectation {
  io::Strings variables;
  /// With one term for each variable. They are not asked for until they are needed, and may be
  /// asked for again.
  RowSource rows;
  /// The rows come in the only right order: the query leaves no ties.
  bool is_ordered = false;
  /// The rows are right, but there may be others.
  bool is_lower_bound = false;
};

class ExpectedAnswers {
 public:
  explicit ExpectedAnswers(Expectation expectation);

  /// Not so where the expectation has no source of rows.
  [[nodiscard]] bool is_known() const { return static_cast<bool>(expectation_.rows); }
  [[nodiscard]] bool is_lower_bound() const { return expectation_.is_lower_bound; }

  /// Throws io::BadResults for a reply that does not parse to its end.
  Score score(const io::Path& reply, io::ResultFormat format);
  /// With `by_text`, the kinds and types of terms are not compared.
  Score score(const RowSource& returned, bool by_text = false);

 private:
  struct Digest;

  Expectation expectation_;
  /// Made for the first reply, and again where CSV follows another format or the reverse.
  std::shared_ptr<Digest> digest_;
};

}  // namespace triplemill::exec

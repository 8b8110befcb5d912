// Compares a reply with the expected answers, row by row. They take eight bytes for each row, and
// eight more for an order and for each column of inexact numbers.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "exec/check/reply_rows.hpp"
#include "exec/check/row_reader.hpp"

namespace triplemill::exec {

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
  /// Rows that are right but were not asked for.
  std::uint64_t further_rows = 0;
  /// Rows beyond a lower bound, which may be right or wrong.
  std::uint64_t unjudged_rows = 0;
  /// Rows that are right only on the stated triples, such as a count that reasoning would raise.
  std::uint64_t unreasoned_rows = 0;
  /// Those of the missing rows that need no reasoning, if that is known.
  std::optional<std::uint64_t> missed_stated_rows;
  /// A few of the missing rows, and of those that should not be there, as text.
  io::Strings missing_sample, surplus_sample;

  [[nodiscard]] std::uint64_t missed_rows() const {
    return expected_rows - correct_rows - misplaced_rows;
  }
  /// The rows that are right neither with reasoning nor without.
  [[nodiscard]] std::uint64_t wrong_rows() const {
    return distinct_rows - correct_rows - further_rows - unjudged_rows - unreasoned_rows;
  }
  [[nodiscard]] double completeness() const;
  /// Unjudged rows count as right.
  [[nodiscard]] double soundness() const;
};

using RowTest = std::function<bool(io::Row)>;

/// What the right reply to a query is.
struct Expectation {
  io::Strings variables;
  /// The rows that a reply must have, with one term for each variable. They are not asked for until
  /// they are needed, and may be asked for again.
  RowSource rows;
  /// The rows come in the only right order: the query leaves no ties.
  bool is_ordered = false;
  /// The rows are right, but there may be others.
  bool is_lower_bound = false;
  /// Where they came from, for the column answers_from.
  std::string origin;

  /// With a lower bound, an upper one: it is false for a row that is certainly wrong.
  RowTest may_be_right;
  /// In place of `rows`, for rows of IRIs that may be too many to list: a test for them.
  RowTest is_expected;
  /// How many rows a reply must have. It is set with `is_expected`, and where a LIMIT leaves a
  /// choice among the further rows.
  std::optional<std::uint64_t> count;
  /// Rows that are right too, but that a reply need not have.
  RowSource further_rows;

  /// True if the rows need no reasoning.
  bool is_all_stated = false;
  /// Or else, where they are known: the rows that the query has without reasoning.
  RowSource stated_rows;

  std::vector<LooseColumn> loose_columns;
  /// True if equal rows count each time, because what tells them apart is not compared.
  bool counts_repeats = false;
  /// Where it is set, a reply that differs may still be right for this reason, and is not scored.
  std::string doubt;

  /// With `is_expected`: the rows that pass it. Only the first few that a reply lacks are read.
  RowSource listed_rows;
  io::QueryForm form = io::QueryForm::select;
  /// Where no rows are expected, replies are kept in this folder, if there is one, with this text.
  io::Path replies_folder;
  std::string query;
};

class ExpectedAnswers {
 public:
  explicit ExpectedAnswers(Expectation expectation);

  [[nodiscard]] bool is_known() const { return expectation_.rows || expectation_.is_expected; }
  [[nodiscard]] const Expectation& expectation() const { return expectation_; }

  /// Throws io::BadResults for a reply that does not parse to its end.
  Score score(const io::Path& reply, io::ResultFormat format);
  /// With `by_text`, the kinds and types of terms are not compared. A flawed reply is read twice.
  Score score(const RowSource& returned, bool by_text = false);

 private:
  struct Digest;

  Score score_by_matching(const RowSource& returned);
  Score score_by_test(const RowSource& returned);

  Expectation expectation_;
  /// Made for the first reply, and again where CSV follows another format or the reverse.
  std::shared_ptr<Digest> digest_;
};

}  // namespace triplemill::exec

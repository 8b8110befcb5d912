// Pairs the rows of a reply with expected rows, where numbers may differ a little.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace triplemill::exec {

/// In a column where a decimal, a float or a double is expected, numbers may differ by this
/// fraction of the larger, since Virtuoso cuts doubles to six digits.
inline constexpr double relative_tolerance = 1e-5;
/// And by this much in any case, for the sums that should have cancelled out.
inline constexpr double absolute_tolerance = 1e-12;

using Numbers = std::span<const double>;

/// A row as RowReader gives it.
struct HashedRow {
  std::uint64_t hash = 0;
  Numbers numbers;
  /// True if it counts each time that it comes. Any other row counts once.
  bool is_counted = false;

  /// The hash with the exact numbers in it.
  [[nodiscard]] std::uint64_t identity() const;
};

using HashedRowSink = std::function<void(const HashedRow&)>;

void sort_distinct(std::vector<std::uint64_t>& hashes);
/// Rows that repeat without end take no more memory than the distinct ones.
void add_to_set(std::vector<std::uint64_t>& hashes, std::uint64_t hash);
/// False only if no row can match one row with the first numbers and another with the second.
bool may_be_confused(Numbers a, Numbers b);

struct Rows {
  std::size_t width = 0;
  std::vector<std::uint64_t> hashes;
  /// `width` for each row.
  std::vector<double> numbers;
  std::vector<bool> is_counted;

  void add(const HashedRow& row);
  [[nodiscard]] std::size_t size() const { return hashes.size(); }
  [[nodiscard]] HashedRow operator[](std::size_t row) const {
    return {hashes[row], Numbers(numbers).subspan(row * width, width), is_counted[row]};
  }
  /// By hash and then by the numbers. Equal rows are neighbours, the earliest first.
  [[nodiscard]] std::vector<std::size_t> sorted_order() const;
};

struct ExpectedRows {
  /// In their sorted order. Only counted rows repeat.
  Rows rows;
  /// Where each of them stands in the expected order, if there is one.
  std::vector<std::size_t> ranks;

  ExpectedRows() = default;
  ExpectedRows(const Rows& given, bool is_ordered);
};

/// A row takes at most one expected row. One that matches only those already taken is a duplicate
/// and is dropped, unless it is counted.
class Matching {
 public:
  /// Some unmatched rows reach the sink only during `finish`.
  Matching(const ExpectedRows& expected, HashedRowSink on_unmatched);

  void add(const HashedRow& row);
  void finish();

  /// One for each expected row.
  [[nodiscard]] const std::vector<bool>& is_taken() const { return is_taken_; }
  [[nodiscard]] std::uint64_t taken() const { return taken_; }
  /// If an order is expected, this is the longest subsequence of the taken rows that is in it.
  [[nodiscard]] std::uint64_t in_order() const {
    return expected_.ranks.empty() ? taken_ : ends_of_runs_.size();
  }

 private:
  [[nodiscard]] std::pair<std::size_t, std::size_t> candidates(const HashedRow& row) const;
  void match(const HashedRow& row, bool is_sorted);
  void take(std::size_t row);

  const ExpectedRows& expected_;
  HashedRowSink on_unmatched_;
  std::vector<bool> is_taken_;
  std::uint64_t taken_ = 0;
  std::size_t first_free_ = 0;
  Rows waiting_;
  /// Patience sorting: for each length, the least rank that ends a rising subsequence so long.
  std::vector<std::size_t> ends_of_runs_;
};

}  // namespace triplemill::exec

#include "exec/check/expected_answers.hpp"

#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "exec/check/row_reader.hpp"
#include "io/base/checksum.hpp"

namespace triplemill::exec {
namespace {

using Numbers = std::span<const double>;

constexpr double smallest_magnitude = absolute_tolerance / relative_tolerance;

bool is_near(double a, double b) {
  return std::abs(a - b) <=
         relative_tolerance * std::max({std::abs(a), std::abs(b), smallest_magnitude});
}

// Puts a row's numbers on one axis, where rows that match lie within a fixed distance.
double position_of(Numbers numbers) {
  double position = 0;
  for (const double number : numbers) {
    position += std::log(std::max(std::abs(number), smallest_magnitude));
  }
  return position;
}

void sort_distinct(std::vector<std::uint64_t>& hashes) {
  std::ranges::sort(hashes);
  hashes.erase(std::unique(hashes.begin(), hashes.end()), hashes.end());
}

// Rows that repeat without end take no more memory than the distinct ones.
void add_to_set(std::vector<std::uint64_t>& hashes, std::uint64_t hash) {
  if (hashes.size() == hashes.capacity() && hashes.size() >= (1 << 20)) {
    sort_distinct(hashes);
    hashes.reserve(hashes.size() * 3 / 2);
  }
  hashes.push_back(hash);
}

// Hashes are spread evenly, so a value tells nearly where it lies. Bisecting all the expected rows
// would miss the caches at most steps.
auto run_of(const std::vector<std::uint64_t>& sorted, std::uint64_t hash) {
  const std::ptrdiff_t size = std::ssize(sorted);
  const double places_for_one = static_cast<double>(size) / 0x1p64;
  std::ptrdiff_t guess = 0;
  for (int epoch = 0; epoch < 3 && size > 0; ++epoch) {
    const double gap = static_cast<double>(hash) - static_cast<double>(sorted[guess]);
    guess = std::clamp(guess + static_cast<std::ptrdiff_t>(gap * places_for_one), {}, size - 1);
  }
  for (std::ptrdiff_t reach = 8;; reach *= 8) {
    const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(guess - reach, 0);
    const std::ptrdiff_t end = std::min(guess + reach, size);
    if ((begin == 0 || sorted[begin] < hash) && (end == size || sorted[end] > hash)) {
      return std::ranges::equal_range(sorted.begin() + begin, sorted.begin() + end, hash);
    }
  }
}

/// Rows as RowReader gives them.
struct Rows {
  std::size_t width = 0;
  std::vector<std::uint64_t> hashes;
  /// `width` for each row.
  std::vector<double> numbers;

  void add(std::uint64_t hash, Numbers row) {
    hashes.push_back(hash);
    numbers.insert(numbers.end(), row.begin(), row.end());
  }

  [[nodiscard]] Numbers numbers_of(std::size_t row) const {
    return Numbers(numbers).subspan(row * width, width);
  }

  /// By hash and then by position. Equal rows are neighbours, the earliest first.
  [[nodiscard]] std::vector<std::size_t> sorted_order() const {
    std::vector<std::size_t> order(hashes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, [&](std::size_t a, std::size_t b) {
      if (hashes[a] != hashes[b]) return hashes[a] < hashes[b];
      const double gap = position_of(numbers_of(a)) - position_of(numbers_of(b));
      return gap != 0 ? gap < 0
                      : std::ranges::lexicographical_compare(numbers_of(a), numbers_of(b));
    });
    return order;
  }
};

struct ExpectedRows {
  /// Distinct, and in their sorted order.
  Rows rows;
  /// Where each of them stands in the expected order, if there is one.
  std::vector<std::size_t> ranks;
};

ExpectedRows read_expected_rows(const Expectation& expectation, RowReader& reader) {
  Rows given;
  // Where a column's first number comes after other rows, those have to be read again.
  for (bool is_stale = true; std::exchange(is_stale, false);) {
    given = {};
    expectation.rows([&](io::Row row) {
      if (reader.survey(row) && !given.hashes.empty()) is_stale = true;
      if (is_stale) return;
      const std::uint64_t hash = reader.read(row);
      if (reader.numbers().empty() && !expectation.is_ordered) {
        add_to_set(given.hashes, hash);
      } else {
        given.add(hash, reader.numbers());
      }
    });
  }
  given.width = reader.inexact_columns();
  if (given.width == 0 && !expectation.is_ordered) {
    sort_distinct(given.hashes);
    return {std::move(given)};
  }
  ExpectedRows expected{{given.width}};
  std::optional<std::size_t> last;
  for (const std::size_t row : given.sorted_order()) {
    if (last && given.hashes[row] == given.hashes[*last] &&
        std::ranges::equal(given.numbers_of(row), given.numbers_of(*last))) {
      continue;
    }
    last = row;
    expected.rows.add(given.hashes[row], given.numbers_of(row));
    if (expectation.is_ordered) expected.ranks.push_back(row);
  }
  return expected;
}

// Pairs the rows of one reply with the expected rows. A row takes at most one expected row, and a
// row that matches only those already taken is a duplicate.
class Matching {
 public:
  explicit Matching(const ExpectedRows& expected)
      : expected_(expected),
        is_taken_(expected.rows.hashes.size()),
        waiting_{expected.rows.width} {}

  void add(std::uint64_t hash, Numbers numbers) {
    // Taken in the expected rows' sorted order, no row robs a close neighbour of its partner.
    if (expected_.ranks.empty() && !numbers.empty()) return waiting_.add(hash, numbers);
    match(hash, numbers, false);
  }

  void finish(Score& score) {
    for (const std::size_t row : waiting_.sorted_order()) {
      match(waiting_.hashes[row], waiting_.numbers_of(row), true);
    }
    sort_distinct(wrong_);
    score.distinct_rows = taken_ + wrong_.size();
    score.correct_rows = expected_.ranks.empty() ? taken_ : ends_of_runs_.size();
    score.misplaced_rows = taken_ - score.correct_rows;
  }

 private:
  // The expected rows with this hash whose numbers can be near enough.
  [[nodiscard]] std::pair<std::size_t, std::size_t> candidates(std::uint64_t hash,
                                                               Numbers numbers) const {
    const std::vector<std::uint64_t>& hashes = expected_.rows.hashes;
    const auto same = run_of(hashes, hash);
    if (same.size() <= 1) return {same.begin() - hashes.begin(), same.end() - hashes.begin()};
    const auto first_from = [&](double position) -> std::size_t {
      const auto lies_before = [&](const std::uint64_t& entry) {
        return position_of(expected_.rows.numbers_of(&entry - hashes.data())) < position;
      };
      return std::ranges::partition_point(same, lies_before) - hashes.begin();
    };
    const double position = position_of(numbers);
    const double reach = 1.01 * relative_tolerance * static_cast<double>(numbers.size());
    return {first_from(position - reach), first_from(position + reach)};
  }

  void match(std::uint64_t hash, Numbers numbers, bool is_sorted) {
    const auto [begin, end] = candidates(hash, numbers);
    const auto fits = [&](std::size_t row) {
      return std::ranges::equal(expected_.rows.numbers_of(row), numbers, is_near);
    };
    if (is_sorted) {
      first_free_ = std::max(first_free_, begin);
      while (first_free_ < end && is_taken_[first_free_]) ++first_free_;
    }
    std::optional<std::size_t> best;
    for (std::size_t row = is_sorted ? first_free_ : begin; row < end; ++row) {
      if (is_taken_[row] || !fits(row)) continue;
      if (expected_.ranks.empty()) return take(row);
      if (!best || expected_.ranks[row] < expected_.ranks[*best]) best = row;
    }
    if (best) return take(*best);
    for (std::size_t row = begin; row < end; ++row) {
      if (fits(row)) return;
    }
    const std::string_view bytes(reinterpret_cast<const char*>(numbers.data()),
                                 numbers.size_bytes());
    add_to_set(wrong_, hash ^ io::hash(bytes));
  }

  void take(std::size_t row) {
    is_taken_[row] = true;
    ++taken_;
    if (expected_.ranks.empty()) return;
    const auto place = std::ranges::lower_bound(ends_of_runs_, expected_.ranks[row]);
    if (place == ends_of_runs_.end()) return ends_of_runs_.push_back(expected_.ranks[row]);
    *place = expected_.ranks[row];
  }

  const ExpectedRows& expected_;
  std::vector<bool> is_taken_;
  std::uint64_t taken_ = 0;
  std::size_t first_free_ = 0;
  Rows waiting_;
  std::vector<std::uint64_t> wrong_;
  /// Patience sorting: for each length, the least rank that ends a rising subsequence so long.
  std::vector<std::size_t> ends_of_runs_;
};

double fraction_or_one(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 1 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

struct ExpectedAnswers::Digest {
  Digest(const Expectation& expectation, bool by_text)
      : reader(expectation.variables.size(), by_text),
        expected(read_expected_rows(expectation, reader)) {}

  RowReader reader;
  ExpectedRows expected;
};

double Score::completeness() const { return fraction_or_one(correct_rows, expected_rows); }

double Score::soundness() const { return fraction_or_one(correct_rows, distinct_rows); }

ExpectedAnswers::ExpectedAnswers(Expectation expectation) : expectation_(std::move(expectation)) {}

Score ExpectedAnswers::score(const io::Path& reply, io::ResultFormat format) {
  io::ResultSummary summary;
  const auto returned = [&](const io::RowSink& sink) {
    summary = io::read_results(reply, format, expectation_.variables, sink);
  };
  Score result = score(returned, format == io::ResultFormat::csv);
  if (summary.boolean) throw io::BadResults(false, "it is true or false, not rows");
  result.lacks_line_end = summary.lacks_line_end;
  return result;
}

Score ExpectedAnswers::score(const RowSource& returned, bool by_text) {
  if (!digest_ || digest_->reader.is_by_text() != by_text) {
    digest_.reset();
    digest_ = std::make_shared<Digest>(expectation_, by_text);
  }
  RowReader reader = digest_->reader;
  Matching matching(digest_->expected);
  Score score{.expected_rows = digest_->expected.rows.hashes.size()};
  returned([&](io::Row row) {
    ++score.rows;
    const std::uint64_t hash = reader.read(row);
    matching.add(hash, reader.numbers());
  });
  matching.finish(score);
  return score;
}

}  // namespace triplemill::exec

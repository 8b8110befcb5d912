#include "exec/check/matching.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "io/base/checksum.hpp"

namespace triplemill::exec {
namespace {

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

// Hashes are spread evenly, so a value tells nearly where it lies. Bisecting all the expected rows
// would miss the caches at most steps.
auto run_of(const std::vector<std::uint64_t>& sorted, std::uint64_t hash) {
  const std::ptrdiff_t size = std::ssize(sorted);
  const double places_for_one = static_cast<double>(size) / 0x1p64;
  std::ptrdiff_t guess = 0;
  for (int step = 0; step < 3 && size > 0; ++step) {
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

// The positions of rows that match differ by less than this.
double reach_of(Numbers numbers) {
  return 1.01 * relative_tolerance * static_cast<double>(numbers.size());
}

}  // namespace

std::uint64_t HashedRow::identity() const {
  return hash ^ io::hash({reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()});
}

void sort_distinct(std::vector<std::uint64_t>& hashes) {
  std::ranges::sort(hashes);
  hashes.erase(std::unique(hashes.begin(), hashes.end()), hashes.end());
}

void add_to_set(std::vector<std::uint64_t>& hashes, std::uint64_t hash) {
  if (hashes.size() == hashes.capacity() && hashes.size() >= (1 << 20)) {
    sort_distinct(hashes);
    hashes.reserve(hashes.size() * 3 / 2);
  }
  hashes.push_back(hash);
}

bool may_be_confused(Numbers a, Numbers b) {
  return std::abs(position_of(a) - position_of(b)) <= 2 * reach_of(a);
}

void Rows::add(const HashedRow& row) {
  hashes.push_back(row.hash);
  numbers.insert(numbers.end(), row.numbers.begin(), row.numbers.end());
  is_counted.push_back(row.is_counted);
}

std::vector<std::size_t> Rows::sorted_order() const {
  std::vector<std::size_t> order(hashes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](std::size_t a, std::size_t b) {
    if (hashes[a] != hashes[b]) return hashes[a] < hashes[b];
    const Numbers first = (*this)[a].numbers;
    const Numbers second = (*this)[b].numbers;
    const double gap = position_of(first) - position_of(second);
    return gap != 0 ? gap < 0 : std::ranges::lexicographical_compare(first, second);
  });
  return order;
}

ExpectedRows::ExpectedRows(const Rows& given, bool is_ordered) : rows{given.width} {
  std::optional<HashedRow> last;
  for (const std::size_t place : given.sorted_order()) {
    const HashedRow row = given[place];
    if (last && !row.is_counted && row.hash == last->hash &&
        std::ranges::equal(row.numbers, last->numbers))
      continue;
    last = row;
    rows.add(row);
    if (is_ordered) ranks.push_back(place);
  }
}

Matching::Matching(const ExpectedRows& expected, HashedRowSink on_unmatched)
    : expected_(expected),
      on_unmatched_(std::move(on_unmatched)),
      is_taken_(expected.rows.size()),
      waiting_{expected.rows.width} {}

void Matching::add(const HashedRow& row) {
  // Taken in the expected rows' sorted order, no row robs a close neighbour of its partner.
  if (expected_.ranks.empty() && (row.is_counted || !row.numbers.empty())) return waiting_.add(row);
  match(row, false);
}

void Matching::finish() {
  for (const std::size_t row : waiting_.sorted_order()) match(waiting_[row], true);
}

// The expected rows with this hash whose numbers can be near enough.
std::pair<std::size_t, std::size_t> Matching::candidates(const HashedRow& row) const {
  const std::vector<std::uint64_t>& hashes = expected_.rows.hashes;
  const auto same = run_of(hashes, row.hash);
  if (same.size() <= 1 || row.numbers.empty())
    return {same.begin() - hashes.begin(), same.end() - hashes.begin()};
  const auto first_from = [&](double position) -> std::size_t {
    const auto lies_before = [&](const std::uint64_t& entry) {
      return position_of(expected_.rows[&entry - hashes.data()].numbers) < position;
    };
    return std::ranges::partition_point(same, lies_before) - hashes.begin();
  };
  const double position = position_of(row.numbers);
  return {first_from(position - reach_of(row.numbers)),
          first_from(position + reach_of(row.numbers))};
}

void Matching::match(const HashedRow& row, bool is_sorted) {
  const auto [begin, end] = candidates(row);
  const auto fits = [&](std::size_t place) {
    return row.numbers.empty() ||
           std::ranges::equal(expected_.rows[place].numbers, row.numbers, is_near);
  };
  if (is_sorted) {
    first_free_ = std::max(first_free_, begin);
    while (first_free_ < end && is_taken_[first_free_]) ++first_free_;
  }
  std::optional<std::size_t> best;
  for (std::size_t place = is_sorted ? first_free_ : begin; place < end; ++place) {
    if (is_taken_[place] || !fits(place)) continue;
    if (expected_.ranks.empty()) return take(place);
    if (!best || expected_.ranks[place] < expected_.ranks[*best]) best = place;
  }
  if (best) return take(*best);
  for (std::size_t place = begin; place < end && !row.is_counted; ++place) {
    if (fits(place)) return;
  }
  on_unmatched_(row);
}

void Matching::take(std::size_t row) {
  is_taken_[row] = true;
  ++taken_;
  if (expected_.ranks.empty()) return;
  const auto place = std::ranges::lower_bound(ends_of_runs_, expected_.ranks[row]);
  if (place == ends_of_runs_.end()) return ends_of_runs_.push_back(expected_.ranks[row]);
  *place = expected_.ranks[row];
}

}  // namespace triplemill::exec

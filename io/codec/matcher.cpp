#include "io/codec/matcher.hpp"

#include <algorithm>
#include <climits>
#include <utility>

#include "io/codec/paced_checksum.hpp"

namespace triplemill::io {
namespace {

constexpr std::size_t block_bytes = LineMatcher::block_bytes;
// The text slides when it has filled this, which stays in the second-level cache.
constexpr std::size_t window_bytes = 6 * block_bytes;
/// So much is looked at without a branch, since where lines differ cannot be predicted.
constexpr std::size_t glance_bytes = 3 * std::size_t{simd_bytes};
constexpr std::size_t margin_bytes = 2 * glance_bytes;
constexpr std::size_t longest_number = 16;
/// They cover a little more than the usual match.
constexpr std::size_t stripes_for_a_match = 4;

/// It matches only runs of one byte, and is always in reach.
constexpr std::uint32_t no_model = 1;
/// Makes all digits alike, and keeps enough of letters to tell predicates apart.
constexpr std::uint64_t without_digits = 0xF0F0F0F0F0F0F0F0;

std::size_t first_of(std::uint64_t bits) { return static_cast<unsigned>(std::countr_zero(bits)); }

std::size_t first_of(std::uint64_t low, std::uint64_t middle, std::uint64_t high) {
  const auto join = [](std::size_t first, std::size_t rest) {
    return first + (rest & (0 - first / simd_bytes));
  };
  return join(first_of(low), join(first_of(middle), first_of(high)));
}

/// Where four bytes in a row, the shortest match, are the same.
std::uint64_t starts_in(std::uint64_t same) {
  const std::uint64_t pairs = same & same >> 1;
  return pairs & pairs >> 2;
}

/// Where the predicate ends. Any other result costs only compression.
template <class Simd>
std::size_t second_space_of(const char* line) {
  const std::uint64_t low = places_of<' '>(Simd{}, line);
  const std::uint64_t middle = places_of<' '>(Simd{}, line + simd_bytes);
  const std::uint64_t high = places_of<' '>(Simd{}, line + 2 * simd_bytes);
  return first_of(low & (low - 1), middle & (middle - (low == 0 ? 1 : 0)), high);
}

template <class Simd>
const char* end_of_match(const char* from, std::size_t offset, const char* limit) {
  for (; from < limit; from += simd_bytes) {
    const std::uint64_t differing = Simd::differ(from, from - offset);
    if (differing != 0) return std::min(from + first_of(differing), limit);
  }
  return limit;
}

std::uint32_t narrow(std::size_t bytes) { return static_cast<std::uint32_t>(bytes); }

struct Line {
  const char* end;
  /// To its model.
  std::size_t offset;
};

/// A match that begins `literals` from the present place, and ends `end` from it.
struct Step {
  std::size_t literals = 0;
  std::size_t end = 0;
  std::size_t offset = 0;
};

template <class Simd>
Step glance(const char* here, std::size_t offset) {
  const char* const model = here - offset;
  const std::uint64_t differing = Simd::differ(here, model);
  const std::uint64_t starts = starts_in(~differing);
  // Negation keeps the lowest bit and flips those above it.
  const std::uint64_t after_start = starts ^ (0 - starts);
  return {first_of(starts),
          first_of(differing & after_start, Simd::differ(here + simd_bytes, model + simd_bytes),
                   Simd::differ(here + 2 * simd_bytes, model + 2 * simd_bytes)),
          offset};
}

struct Output {
  Match* matches;
  char* literals;
  /// Literals that no match has taken yet.
  std::size_t waiting = 0;

  template <std::size_t MostLiterals>
  void add(const char* here, const Step& step) {
    std::memcpy(literals, here, MostLiterals);
    literals += step.literals;
    *matches++ = {narrow(std::exchange(waiting, 0) + step.literals),
                  narrow(step.end - step.literals), narrow(step.offset)};
  }

  void add_literals(const char* here, std::size_t bytes) {
    literals = std::copy_n(here, bytes, literals);
    waiting += bytes;
  }
};

/// The checksum of the text up to `place`.
struct Summing {
  PacedChecksum checksum;
  const char* place;

  template <std::size_t Stripes>
  bool advance(const char* limit) {
    if (place + Stripes * PacedChecksum::stripe_bytes > limit) return false;
    for (std::size_t i = 0; i < Stripes; ++i, place += PacedChecksum::stripe_bytes) {
      checksum.add_stripe(place);
    }
    return true;
  }
};

}  // namespace

class LineMatcher::State {
 public:
  explicit State(std::size_t farthest_offset) : farthest_offset_(farthest_offset) {
    matches_[0] = {};
    std::fill_n(text_, margin_bytes, 0);
  }

  std::span<char> buffer() {
    if (begin_ == end_ && end_ > &text_[margin_bytes + window_bytes - block_bytes]) slide();
    return {end_, begin_ + block_bytes};
  }

  /// Returns where the bytes begin.
  const char* append(std::string_view bytes) {
    char* const begin = buffer().data();
    if (bytes.data() != begin) bytes.copy(begin, bytes.size());
    end_ += bytes.size();
    frame_bytes_ += bytes.size();
    // What lies outside the text must not change the result.
    std::fill_n(end_, margin_bytes, 0);
    if (begin == oldest_) begin[-1] = static_cast<char>(~*begin);
    return begin;
  }

  // Lines that end within the same 64 bytes are taken as one, which bounds their number.
  template <class Simd>
  std::span<Line> find_lines(const char* begin) {
    lines_[0].end = begin - std::min<std::size_t>(last_line_bytes_, begin - oldest_);
    lines_[1].end = begin;
    Line* line = &lines_[2];
    const auto split = [&line](const char* place, std::uint64_t ends) {
      line->end = place + first_of(ends) + 1;
      line += std::min(std::popcount(ends), 1);
    };
    const std::size_t skipped = (begin - text_) % simd_bytes;
    const char* place = begin - skipped;
    split(begin, places_of<'\n'>(Simd{}, place) >> skipped);
    for (const char* const end = end_; (place += simd_bytes) < end;) {
      split(place, places_of<'\n'>(Simd{}, place));
    }
    if (line[-1].end != end_) (line++)->end = end_;
    last_line_bytes_ = end_ - line[-2].end;
    return {&lines_[2], line};
  }

  template <class Simd>
  void find_models(std::span<Line> lines) {
    // The distance to the last entry of the same key; to one of another key it is out of reach.
    const auto remember = [](Table& table, std::uint64_t key, std::uint64_t place) {
      const std::uint64_t hash = key * 0x9E3779B97F4A7C15;
      return hash + place - std::exchange(table[hash >> (64 - table_bits)], hash + place);
    };
    const char* begin = lines.data()[-1].end;
    const char* const oldest = oldest_;
    const std::size_t farthest = farthest_offset_;
    const std::size_t slid = slid_bytes_ - reinterpret_cast<std::uintptr_t>(text_);
    for (Line& line : lines) {
      const char* const verb = begin + second_space_of<Simd>(begin);
      const std::uint64_t word = load_little_endian(verb - 8);
      const std::uint64_t place = slid + reinterpret_cast<std::uintptr_t>(verb);
      const std::size_t alike = remember(by_shape_, word + (line.end - verb), place);
      const std::size_t akin = remember(by_predicate_, word & without_digits, place);
      const std::size_t reach = std::min<std::size_t>(farthest, begin - oldest);
      line.offset = alike - 1 < reach ? alike : akin - 1 < reach ? akin : no_model;
      begin = line.end;
    }
  }

  template <class Simd>
  void match(const Line* line) {
    Output out = out_;
    Summing summing = summing_;
    const char* const limit = end_;
    for (const char* here = line[-1].end; here < limit;) {
      line += here >= line->end ? 1 : 0;
      while (here >= line->end) [[unlikely]]
        ++line;
      Step step = glance<Simd>(here, line->offset);
      if (step.end == glance_bytes || here + step.end > limit) [[unlikely]] {
        step.end = end_of_match<Simd>(here + step.end, step.offset, limit) - here;
        if (step.end < step.literals + shortest_match) step.literals = simd_bytes;
      }
      if (step.literals <= longest_number) [[likely]] {
        out.add<longest_number>(here, step);
      } else if (step = search<Simd>(here, line); step.offset != 0) {
        out.add<simd_bytes>(here, step);
      } else {
        out.add_literals(here, step.end);
      }
      here += step.end;
      summing.advance<stripes_for_a_match>(limit);
    }
    while (summing.advance<1>(limit)) continue;
    out_ = out;
    summing_ = summing;
  }

  MatchedBlock take_block() {
    const Output out = std::exchange(out_, {&matches_[1], literals_.data()});
    return {{std::exchange(begin_, end_), end_},
            {out_.matches, out.matches},
            {out_.literals, out.literals},
            summing_.checksum.digest({summing_.place, end_}, frame_bytes_)};
  }

  void forget() {
    oldest_ = begin_;
    summing_ = {{}, begin_};
    frame_bytes_ = 0;
  }

 private:
  static constexpr int table_bits = 11;
  /// By a hash: that hash plus the place in the whole stream where a predicate last ended.
  using Table = std::array<std::uint64_t, 1 << table_bits>;

  void slide() {
    const std::size_t kept = std::min<std::size_t>(farthest_offset_, end_ - oldest_);
    oldest_ = &text_[margin_bytes];
    std::memmove(oldest_, end_ - kept, kept);
    slid_bytes_ += end_ - kept - oldest_;
    summing_.place = oldest_ + kept - (end_ - summing_.place);
    begin_ = end_ = oldest_ + kept;
  }

  // Where the model fails: lays the line against either end of the line before, and its object
  // against its subject. Without a match the result has only literals.
  template <class Simd>
  Step search(const char* here, const Line* line) const {
    const char* const limit = end_;
    const char* const begin = line[-1].end;
    const std::size_t reach = std::min<std::size_t>(farthest_offset_, here - oldest_);
    const std::size_t unmatched = std::min<std::size_t>(simd_bytes / 2, limit - here);
    Step best{unmatched, unmatched, 0};
    std::ptrdiff_t best_gain = INT_MIN;
    for (const std::size_t offset :
         {line->offset, static_cast<std::size_t>(begin - line[-2].end),
          static_cast<std::size_t>(line->end - begin), second_space_of<Simd>(begin) + 1}) {
      if (offset - 1 >= reach) continue;
      const std::uint64_t starts = starts_in(~Simd::differ(here, here - offset));
      const std::size_t literals = first_of(starts & starts >> 2);
      if (literals == simd_bytes) continue;
      const std::size_t end = end_of_match<Simd>(here + literals, offset, limit) - here;
      const auto gain = static_cast<std::ptrdiff_t>(std::min(end, glance_bytes) - 10 * literals);
      if (end < literals + shortest_match || gain <= best_gain) continue;
      best = {literals, end, offset};
      best_gain = gain;
    }
    return best;
  }

  // The arrays are not cleared, so that only the pages in use cost anything.
  std::array<char, window_bytes + 2 * margin_bytes + simd_bytes> text_buffer_;
  std::array<Line, block_bytes / simd_bytes + 5> lines_;
  std::array<Match, block_bytes / shortest_match + 1> matches_;
  std::array<char, block_bytes + simd_bytes> literals_;
  Table by_shape_{}, by_predicate_{};

  // Not by alignas: glibc reuses aligned memory badly, so the heap would creep with each shard.
  char* const text_ =
      &text_buffer_[(0 - reinterpret_cast<std::uintptr_t>(text_buffer_.data())) % simd_bytes];
  std::size_t farthest_offset_;
  std::size_t slid_bytes_ = 0;
  std::size_t last_line_bytes_ = 0;
  char* oldest_ = &text_[margin_bytes];
  char* begin_ = oldest_;
  char* end_ = oldest_;
  Summing summing_{{}, oldest_};
  std::uint64_t frame_bytes_ = 0;
  Output out_{&matches_[1], literals_.data()};
};

LineMatcher::LineMatcher(std::uint32_t farthest_offset, Instructions instructions)
    : instructions_(instructions), state_(std::make_unique<State>(farthest_offset)) {}

LineMatcher::~LineMatcher() = default;

std::span<char> LineMatcher::buffer() { return state_->buffer(); }

void LineMatcher::add(std::string_view bytes) {
  if (bytes.empty()) return;
  const char* const begin = state_->append(bytes);
  const std::span<Line> lines =
      with_simd(instructions_, [&]<class Simd>(Simd) { return state_->find_lines<Simd>(begin); });
  with_simd(instructions_, [&]<class Simd>(Simd) { state_->find_models<Simd>(lines); });
  with_simd(instructions_, [&]<class Simd>(Simd) { state_->match<Simd>(lines.data()); });
}

MatchedBlock LineMatcher::take_block() { return state_->take_block(); }

void LineMatcher::forget() { state_->forget(); }

}  // namespace triplemill::io

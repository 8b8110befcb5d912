// A set of lines, held by their 128-bit hashes.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

namespace triplemill::gen::vig {

struct LineHash {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  bool operator==(const LineHash&) const = default;
  void serialize(auto& archive, unsigned /*version*/) { archive& low& high; }
};

LineHash hash_line(std::string_view line);

/// `fraction` counts in parts of 2^64.
inline std::uint64_t part_of(std::uint64_t whole, std::uint64_t fraction) {
  __extension__ using Product = unsigned __int128;
  return static_cast<std::uint64_t>(Product{whole} * fraction >> 64);
}

/// A stretch of a set's memory. Lines that come together stay in the cache if they share one.
struct Neighbourhood {
  std::uint64_t begin = 0;
  std::uint64_t width = ~std::uint64_t{0};

  [[nodiscard]] LineHash settle(LineHash hash) const {
    return {begin + part_of(width, hash.low), hash.high};
  }
};

class LineSet {
 public:
  explicit LineSet(std::size_t expected = 0);

  void prefetch(const LineHash& hash) const {
    const LineHash* const first = &slots_[part_of(capacity_ - 2, hash.low)];
    __builtin_prefetch(first);
    __builtin_prefetch(first + 2);
  }
  /// False if it was there.
  bool insert(const LineHash& hash) {
    if (4 * size_ >= 3 * capacity_) [[unlikely]]
      grow();
    std::size_t at = part_of(capacity_, hash.low);
    for (std::size_t tried = 1; slots_[at] != LineHash{}; ++tried) {
      if (slots_[at] == hash) return false;
      if (++at == capacity_) at = 0;
      if (tried % near_slots == 0) at = part_of(capacity_, hash.high + tried * 0x9E3779B97F4A7C15);
    }
    slots_[at] = hash;
    ++size_;
    return true;
  }
  /// Keeps the memory.
  void clear();
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  /// A line that finds no place within so many goes anywhere, as its neighbourhood is crowded.
  static constexpr std::size_t near_slots = 16;

  struct Free {
    void operator()(LineHash* slots) const;
  };

  void grow();

  std::size_t capacity_;
  /// A hash of all zeros is an empty one.
  std::unique_ptr<LineHash[], Free> slots_;
  std::size_t size_ = 0;
};

}  // namespace triplemill::gen::vig

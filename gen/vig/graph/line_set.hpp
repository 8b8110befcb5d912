// A set of lines, held by their 128-bit hashes.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace triplemill::gen::vig {

struct LineHash {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  bool operator==(const LineHash&) const = default;
  void serialize(auto& archive) { archive(low, high); }
};

LineHash hash_line(std::string_view line);

class LineSet {
 public:
  explicit LineSet(std::size_t expected = 0);

  void prefetch(LineHash hash) const {
    __builtin_prefetch(&slots_[hash.low & (slots_.size() - 1)]);
  }
  /// False if it was there.
  bool insert(LineHash hash);
  /// Keeps the memory.
  void clear();
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  /// A power of two of them; a hash of all zeros is an empty one.
  std::vector<LineHash> slots_;
  std::size_t size_ = 0;
};

}  // namespace triplemill::gen::vig

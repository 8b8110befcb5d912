#include "gen/vig/graph/line_set.hpp"

#include <sys/mman.h>
#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <memory>
#include <utility>

namespace triplemill::gen::vig {

namespace {

// Every insertion lands on another page, so small pages would cost more than the rest of the work.
std::vector<LineHash> empty_slots(std::size_t count) {
  constexpr std::size_t huge_page = 2 << 20;
  std::vector<LineHash> slots;
  slots.reserve(count);
  void* start = slots.data();
  std::size_t bytes = count * sizeof(LineHash);
  if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
  slots.resize(count);
  return slots;
}

}  // namespace

LineHash hash_line(std::string_view line) {
  const XXH128_hash_t hash = XXH3_128bits(line.data(), line.size());
  return {hash.low64, hash.high64};
}

LineSet::LineSet(std::size_t expected)
    : slots_(empty_slots(std::bit_ceil(expected + expected / 2 + 64))) {}

bool LineSet::insert(LineHash hash) {
  if (4 * size_ >= 3 * slots_.size()) {
    size_ = 0;
    for (const LineHash old : std::exchange(slots_, empty_slots(2 * slots_.size()))) {
      if (old != LineHash{}) insert(old);
    }
  }
  for (std::size_t at = hash.low;; ++at) {
    LineHash& slot = slots_[at & (slots_.size() - 1)];
    if (slot == hash) return false;
    if (slot != LineHash{}) continue;
    slot = hash;
    ++size_;
    return true;
  }
}

void LineSet::clear() {
  std::ranges::fill(slots_, LineHash{});
  size_ = 0;
}

}  // namespace triplemill::gen::vig

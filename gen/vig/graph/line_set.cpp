#include "gen/vig/graph/line_set.hpp"

#include <sys/mman.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cstdlib>
#include <span>

namespace triplemill::gen::vig {
namespace {

// Fresh pages are zero already, and large ones spare a fault for each of the small.
LineHash* empty_slots(std::size_t count) {
  constexpr std::size_t huge_page = 2 << 20;
  auto* const slots = static_cast<LineHash*>(std::calloc(count, sizeof(LineHash)));
  if (slots == nullptr) throw std::bad_alloc();
  void* start = slots;
  std::size_t bytes = count * sizeof(LineHash);
  if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
  return slots;
}

}  // namespace

LineHash hash_line(std::string_view line) {
  const XXH128_hash_t hash = XXH3_128bits(line.data(), line.size());
  return {hash.low64, hash.high64};
}

void LineSet::Free::operator()(LineHash* slots) const { std::free(slots); }

LineSet::LineSet(std::size_t expected)
    : capacity_(2 * expected + 64), slots_(empty_slots(capacity_)) {}

void LineSet::grow() {
  LineSet larger(capacity_);
  for (const LineHash& old : std::span(slots_.get(), capacity_)) {
    if (old != LineHash{}) larger.insert(old);
  }
  *this = std::move(larger);
}

void LineSet::clear() {
  std::fill_n(slots_.get(), capacity_, LineHash{});
  size_ = 0;
}

}  // namespace triplemill::gen::vig

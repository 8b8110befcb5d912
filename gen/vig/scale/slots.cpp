#include "gen/vig/scale/slots.hpp"

#include <algorithm>
#include <limits>

namespace triplemill::gen::vig {
namespace {

__extension__ using Wide = __int128;

}  // namespace

NumberLine::NumberLine(std::vector<std::int64_t> taken) : taken_(std::move(taken)) {
  std::ranges::sort(taken_);
  taken_.erase(std::unique(taken_.begin(), taken_.end()), taken_.end());
}

std::int64_t NumberLine::slot_from(std::int64_t place) const {
  return place - (std::ranges::lower_bound(taken_, place) - taken_.begin());
}

std::int64_t NumberLine::place_of(const Slots& slots, std::int64_t at) const {
  const std::int64_t slot = slots.first + at;
  std::int64_t first = slots.least_taken;
  std::int64_t size = std::min<std::int64_t>(slots.most_taken, std::ssize(taken_)) - first;
  if (size == 0) return slot + first;
  // A bisection without branches, which would be mispredicted at every other step.
  const auto is_below = [&](std::int64_t nth) { return std::int64_t{taken_[nth] - nth <= slot}; };
  for (; size > 1; size -= size / 2) first += size / 2 * is_below(first + size / 2);
  return slot + first + is_below(first);
}

Slots NumberLine::bounded(Slots slots) const {
  const auto taken_below = [&](std::int64_t at) {
    return static_cast<std::uint32_t>(place_of(slots, at) - (slots.first + at));
  };
  if (slots.count == 0) return slots;
  slots.least_taken = taken_below(0);
  slots.most_taken = taken_below(slots.count - 1);
  return slots;
}

std::optional<std::vector<Slots>> NumberLine::allot_all(
    const std::vector<std::int64_t>& places, std::int64_t count, std::int64_t lowest,
    std::int64_t highest, const std::vector<std::int64_t>& ceilings) const {
  std::vector<Slots> slots(places.size());
  if (places.empty()) return slots;
  const Wide needed = Wide{count} * std::ssize(places);
  const bool fits_inside =
      places.back() <= highest && Wide{slot_from(places.back())} - slot_from(places[0]) >= needed;
  Wide end = fits_inside
                 ? slot_from(places.back())
                 : Wide{slot_from(highest)} + (std::ranges::binary_search(taken_, highest) ? 0 : 1);
  if (end - slot_from(lowest) < needed) return std::nullopt;
  // Each moves up past those before it, and then down again as far as the end requires.
  std::vector<Wide> firsts;
  Wide next = slot_from(lowest);
  for (const std::int64_t place : places) {
    firsts.push_back(std::max<Wide>(next, slot_from(place)));
    next = firsts.back() + count;
  }
  for (std::size_t at = places.size(); at-- > 0;) {
    if (!ceilings.empty()) end = std::min<Wide>(end, slot_from(ceilings[at]));
    end = std::min(firsts[at], end - count);
    if (end < slot_from(lowest)) return std::nullopt;
    slots[at] = bounded({static_cast<std::int64_t>(end), count});
  }
  return slots;
}

std::vector<Slots> NumberLine::allot_nearby(const std::vector<std::int64_t>& places,
                                            std::int64_t count) const {
  const std::size_t reach = std::max<std::size_t>(2, places.size() / 50);
  std::vector<Slots> slots;
  std::int64_t next = std::numeric_limits<std::int64_t>::min();
  for (std::size_t at = 0; at < places.size(); ++at) {
    const std::int64_t first = std::max(next, slot_from(places[at]));
    const Wide gap = Wide{slot_from(places[std::min(at + reach, places.size() - 1)])} - first;
    slots.push_back(bounded({first, static_cast<std::int64_t>(std::clamp<Wide>(gap, 0, count))}));
    next = first + slots.back().count;
  }
  return slots;
}

}  // namespace triplemill::gen::vig

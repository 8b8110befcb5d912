// What sampling decided for each setting, as results.h5 stores it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text/json.hpp"

namespace triplemill::jobs {

/// A setting is one system in one group.
struct SampledSetting {
  std::string group;
  std::string system;
  std::uint64_t grid_size = 0;
  std::uint64_t drawn = 0;
  std::uint64_t needed = 0;
  std::int64_t rounds = 0;
  /// "accepted", "discarded" or "open".
  std::string decision;
  /// Why it was discarded.
  std::string reason;
};

void to_json(io::Json& json, const SampledSetting& setting);

std::string sample_sizes_text(const std::vector<SampledSetting>& settings);
std::vector<SampledSetting> parse_sample_sizes(std::string_view text);

}  // namespace triplemill::jobs

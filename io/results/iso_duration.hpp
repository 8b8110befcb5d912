// Durations as ISO 8601 spells them, which is how Java programs write their timings.
#pragma once

#include <optional>
#include <string_view>

namespace triplemill::io {

/// Reads "PT0.2S" or "P1DT2H3M". Years and months have no fixed length, so they are not read, and
/// neither is a negative duration.
std::optional<double> parse_iso_duration_ms(std::string_view text);

}  // namespace triplemill::io

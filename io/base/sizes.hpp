// Numbers as people write sizes.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace triplemill::io {

/// A number, which may end in k, M, G or T of either case for a power of 1000: "2.5G", "1e9".
std::optional<double> parse_size(std::string_view text);
/// Nothing unless it is a whole number.
std::optional<std::int64_t> parse_whole_size(std::string_view text);
/// Bytes of memory. As in Slurm and Java, "32G" and "32GiB" are powers of 1024. "32GB" is not.
std::optional<double> parse_memory_size(std::string_view text);

}  // namespace triplemill::io

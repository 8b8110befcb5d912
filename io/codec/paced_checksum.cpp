#include "io/codec/paced_checksum.hpp"

namespace triplemill::io {

std::uint64_t PacedChecksum::digest(std::string_view rest, std::uint64_t total_bytes) const {
  constexpr std::uint64_t prime3 = 0x165667B19E3779F9;
  constexpr std::uint64_t prime4 = 0x85EBCA77C2B2AE63;
  constexpr std::uint64_t prime5 = 0x27D4EB2F165667C5;
  std::uint64_t hash = prime5;
  if (total_bytes >= stripe_bytes) {
    hash = std::rotl(sums_[0], 1) + std::rotl(sums_[1], 7) + std::rotl(sums_[2], 12) +
           std::rotl(sums_[3], 18);
    for (const std::uint64_t sum : sums_) hash = (hash ^ mix(0, sum)) * prime1 + prime4;
  }
  hash += total_bytes;
  const auto take = [&rest](std::size_t bytes) {
    std::array<char, 8> word{};
    rest.remove_prefix(rest.copy(word.data(), bytes));
    return load_little_endian(word.data());
  };
  while (rest.size() >= 8) hash = std::rotl(hash ^ mix(0, take(8)), 27) * prime1 + prime4;
  if (rest.size() >= 4) hash = std::rotl(hash ^ take(4) * prime1, 23) * prime2 + prime3;
  while (!rest.empty()) hash = std::rotl(hash ^ take(1) * prime5, 11) * prime1;
  hash = (hash ^ hash >> 33) * prime2;
  hash = (hash ^ hash >> 29) * prime3;
  return hash ^ hash >> 32;
}

}  // namespace triplemill::io

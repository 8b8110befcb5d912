// XXH64, the checksum of a zstd frame, in steps that a caller can put between its own.
//
// Its multiplications keep one part of the core busy and leave the rest idle, and the matcher
// mostly waits for loads. Side by side they take little longer than either, which a call of the
// library cannot give.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

#include "io/codec/simd.hpp"

namespace triplemill::io {

class PacedChecksum {
 public:
  static constexpr std::size_t stripe_bytes = 32;

  void add_stripe(const char* stripe) {
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      sums_[i] = mix(sums_[i], load_little_endian(stripe + 8 * i));
      // Vectors would be slower: their 64-bit multiplication takes five times as long.
      asm("" : "+r"(sums_[i]));
    }
  }

  template <std::size_t Count, class Simd>
  void add_stripes(Simd /*kind*/, const char* stripes) {
    for (std::size_t lane = 0; lane < sums_.size(); ++lane) {
      std::uint64_t sum = sums_[lane];
      for (std::size_t i = 0; i < Count; ++i)
        sum = mix(sum, load_little_endian(stripes + i * stripe_bytes + 8 * lane));
      asm("" : "+r"(sum));
      sums_[lane] = sum;
    }
  }

#ifdef __x86_64__
  /// Its chain is longer, but it takes a quarter of the instructions. That pays where other work
  /// fills the wait.
  template <std::size_t Count>
  [[gnu::target("avx512dq,avx512vl")]] void add_stripes(Avx512Simd /*kind*/, const char* stripes) {
    __m256i sums = _mm256_loadu_epi64(sums_.data());
    for (std::size_t i = 0; i < Count; ++i) {
      const __m256i words = _mm256_loadu_epi64(stripes + i * stripe_bytes);
      sums = _mm256_add_epi64(
          sums, _mm256_mullo_epi64(words, _mm256_set1_epi64x(static_cast<std::int64_t>(prime2))));
      sums = _mm256_mullo_epi64(_mm256_rol_epi64(sums, 31),
                                _mm256_set1_epi64x(static_cast<std::int64_t>(prime1)));
    }
    _mm256_storeu_epi64(sums_.data(), sums);
  }
#endif

  /// `rest` is shorter than a stripe, and counts among the `total_bytes`.
  [[nodiscard]] std::uint64_t digest(std::string_view rest, std::uint64_t total_bytes) const;

 private:
  static constexpr std::uint64_t prime1 = 0x9E3779B185EBCA87;
  static constexpr std::uint64_t prime2 = 0xC2B2AE3D27D4EB4F;

  static std::uint64_t mix(std::uint64_t sum, std::uint64_t word) {
    return std::rotl(sum + word * prime2, 31) * prime1;
  }

  std::array<std::uint64_t, 4> sums_{prime1 + prime2, prime2, 0, 0 - prime1};
};

}  // namespace triplemill::io

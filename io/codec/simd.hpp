// Compares 64 bytes at once, with the widest SIMD instructions that the processor has.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace triplemill::io {

constexpr std::uint32_t simd_bytes = 64;

enum class Instructions { portable, avx2, avx512 };

/// The best that the processor has, unless TRIPLEMILL_INSTRUCTIONS names a lesser kind.
Instructions best_instructions();

inline std::uint64_t load_little_endian(const char* bytes) {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return std::endian::native == std::endian::little ? word : __builtin_bswap64(word);
}

// In each kind, bit i of a result stands for byte i. All kinds give the same results.

struct PortableSimd {
  static std::uint64_t differ(const char* a, const char* b) {
    std::uint64_t bits = 0;
#ifdef __x86_64__
    for (std::uint32_t i = 0; i < simd_bytes; i += 16) {
      const __m128i same = _mm_cmpeq_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(a + i)),
                                          _mm_loadu_si128(reinterpret_cast<const __m128i*>(b + i)));
      bits |= static_cast<std::uint64_t>(_mm_movemask_epi8(same)) << i;
    }
    return ~bits;
#else
    return differ_by_words(a, b);
#endif
  }

  static std::uint64_t differ_by_words(const char* a, const char* b) {
    constexpr std::uint64_t low_bits = 0x7F7F7F7F7F7F7F7F;
    // Multiplying by this moves the top bit of each byte into the top byte.
    constexpr std::uint64_t gather = 0x0002040810204081;
    std::uint64_t bits = 0;
    for (std::uint32_t i = 0; i < simd_bytes; i += 8) {
      const std::uint64_t x = load_little_endian(a + i) ^ load_little_endian(b + i);
      bits |= ((((x & low_bits) + low_bits) | x) & ~low_bits) * gather >> 56 << i;
    }
    return bits;
  }

  static void copy(const char* from, char* to) { std::memcpy(to, from, simd_bytes); }

  template <class Work>
  [[gnu::flatten]] static auto run(Work& work) {
    return work(PortableSimd{});
  }

  /// Like `run`, for work so short that its arguments have to stay in registers.
  template <class Work, class... Arguments>
  [[gnu::flatten]] static void call(Work work, Arguments&... arguments) {
    work(arguments...);
  }
};

#ifdef __x86_64__
struct Avx2Simd {
  [[gnu::target("avx2")]] static std::uint64_t differ(const char* a, const char* b) {
    std::uint64_t same = 0;
    for (std::uint32_t i = 0; i < simd_bytes; i += 32) {
      const __m256i half =
          _mm256_cmpeq_epi8(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(a + i)),
                            _mm256_loadu_si256(reinterpret_cast<const __m256i*>(b + i)));
      same |= std::uint64_t{static_cast<std::uint32_t>(_mm256_movemask_epi8(half))} << i;
    }
    return ~same;
  }

  [[gnu::target("avx2")]] static void copy(const char* from, char* to) {
    for (std::uint32_t i = 0; i < simd_bytes; i += 32) {
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(to + i),
                          _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from + i)));
    }
  }

  template <class Work, class... Arguments>
  [[gnu::flatten, gnu::target("avx2,bmi,bmi2,lzcnt,popcnt")]] static void call(
      Work work, Arguments&... arguments) {
    work(arguments...);
  }

  template <class Work>
  [[gnu::flatten, gnu::target("avx2,bmi,bmi2,lzcnt,popcnt")]] static auto run(Work& work) {
    return work(Avx2Simd{});
  }
};

struct Avx512Simd {
  [[gnu::target("avx512bw")]] static std::uint64_t differ(const char* a, const char* b) {
    return _mm512_cmpneq_epi8_mask(_mm512_loadu_si512(a), _mm512_loadu_si512(b));
  }

  [[gnu::target("avx512bw")]] static void copy(const char* from, char* to) {
    _mm512_storeu_si512(to, _mm512_loadu_si512(from));
  }

  template <class Work, class... Arguments>
  [[gnu::flatten, gnu::target("avx512bw,avx512dq,avx512vl,bmi,bmi2,lzcnt,popcnt")]] static void
  call(Work work, Arguments&... arguments) {
    work(arguments...);
  }

  template <class Work>
  [[gnu::flatten, gnu::target("avx512bw,bmi,bmi2,lzcnt,popcnt")]] static auto run(Work& work) {
    return work(Avx512Simd{});
  }
};
#endif

/// Calls `work` with one of the kinds above, and compiles all that it calls for that kind.
template <class Work>
auto with_simd([[maybe_unused]] Instructions instructions, Work work) {
#ifdef __x86_64__
  if (instructions == Instructions::avx512) return Avx512Simd::run(work);
  if (instructions == Instructions::avx2) return Avx2Simd::run(work);
#endif
  return PortableSimd::run(work);
}

template <char Byte, class Simd>
std::uint64_t places_of(Simd /*kind*/, const char* bytes) {
  static constexpr auto repeated = [] {
    std::array<char, simd_bytes> all{};
    all.fill(Byte);
    return all;
  }();
  return ~Simd::differ(bytes, repeated.data());
}

}  // namespace triplemill::io

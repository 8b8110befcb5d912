#include "io/codec/simd.hpp"

#include <algorithm>
#include <cstdlib>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace triplemill::io {
namespace {

Instructions of_processor() {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) {
    return Instructions::portable;
  }
  // The first processors with AVX-512 slow down when it is used. Those with VBMI2 do not,
  // and all of them have its BW, DQ and VL parts.
  return __builtin_cpu_supports("avx512vbmi2") ? Instructions::avx512 : Instructions::avx2;
#else
  return Instructions::portable;
#endif
}

}  // namespace

Instructions best_instructions() {
  const char* wanted = std::getenv("TRIPLEMILL_INSTRUCTIONS");
  if (wanted == nullptr || *wanted == '\0') return of_processor();
  const Strings names{"portable", "avx2", "avx512"};
  const auto found = std::ranges::find(names, lower_case(wanted));
  if (found == names.end()) {
    refuse("TRIPLEMILL_INSTRUCTIONS is '{}'; {}", wanted, suggest(wanted, names));
  }
  return std::min(of_processor(), static_cast<Instructions>(found - names.begin()));
}

}  // namespace triplemill::io

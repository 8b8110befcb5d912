#include "io/base/libraries.hpp"

#include <expat.h>
#include <xxhash.h>

#include "io/base/error.hpp"

namespace triplemill::io {

std::string library_versions_text() {
  const XML_Expat_Version expat = XML_ExpatVersionInfo();
  const unsigned xxhash = XXH_versionNumber();
  return fmt::format("Expat {}.{}.{}\nxxHash {}.{}.{}", expat.major, expat.minor, expat.micro,
                     xxhash / 10'000, xxhash / 100 % 100, xxhash % 100);
}

void refuse_without_library(std::string_view feature, std::string_view library,
                            std::string_view other_way) {
  refuse(
      "{0} needs {1}, and this triplemill was built without it; {2}, or install {1} with its "
      "headers and build again",
      feature, library, other_way);
}

}  // namespace triplemill::io

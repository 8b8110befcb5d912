// The libraries of this build: their versions, and what to say where one was left out.
#pragma once

#include <string>
#include <string_view>

namespace triplemill::io {

/// One line each for Expat and xxHash.
std::string library_versions_text();

[[noreturn]] void refuse_without_library(std::string_view feature, std::string_view library,
                                         std::string_view other_way);

}  // namespace triplemill::io

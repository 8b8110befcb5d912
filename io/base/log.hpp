// Progress and warnings, as whole lines on standard error.
#pragma once

#include <fmt/core.h>

#include <cstdio>
#include <utility>

namespace triplemill::io {

template <class... Args>
void note(fmt::format_string<Args...> format, Args&&... args) {
  // One write for the line, so that lines of several threads do not mix.
  std::fputs((fmt::format(format, std::forward<Args>(args)...) + '\n').c_str(), stderr);
}

template <class... Args>
void warn(fmt::format_string<Args...> format, Args&&... args) {
  note("warning: {}", fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace triplemill::io

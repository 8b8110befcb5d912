// The command `diff`, which shows how wrong answers are wrong, and how systems disagree.
#pragma once

#include <string>

#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::jobs {

struct DiffOptions {
  io::Path results;
  /// Each of these is empty for all.
  io::Strings systems, queries;
};

std::string diff_text(const DiffOptions& options);

}  // namespace triplemill::jobs

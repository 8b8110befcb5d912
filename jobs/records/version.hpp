// The versions of triplemill and of the libraries whose work shows in its results.
#pragma once

#include <string>

namespace triplemill::jobs {

std::string version();
/// One line for each.
std::string versions_in_use();

}  // namespace triplemill::jobs

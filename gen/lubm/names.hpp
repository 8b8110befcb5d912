// How LUBM names its universities and departments.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>

#include "gen/lubm/model.hpp"

namespace triplemill::gen::lubm {

inline std::string university_iri(std::uint32_t university) {
  return fmt::format("http://www.University{}.edu", university);
}

/// What follows the @ in its members' addresses.
inline std::string domain_of(const Department& department) {
  return fmt::format("Department{}.University{}.edu", department.number, department.university);
}

inline std::string iri_of(const Department& department) {
  return "http://www." + domain_of(department);
}

}  // namespace triplemill::gen::lubm

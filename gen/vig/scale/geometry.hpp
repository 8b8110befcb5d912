// Geometry in well-known text (WKT): its bounding box, and copies that stay valid and inside it.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "gen/vig/seed/database.hpp"

namespace triplemill::gen::vig {

struct Box {
  double west = std::numeric_limits<double>::infinity();
  double south = west;
  double east = -west;
  double north = -west;

  void serialize(auto& archive, unsigned /*version*/) { archive& west& south& east& north; }
};

bool is_geometry(std::string_view text);
/// Around those of the values that are geometry, if any is.
std::optional<Box> bounding_box(const Texts& values);

/// Moves each point that `share` of its way to a spot in the box. Such a map keeps every shape.
void append_shrunk(std::string& out, std::string_view geometry, const Box& box, double share);

}  // namespace triplemill::gen::vig

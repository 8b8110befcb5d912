#include "gen/vig/scale/geometry.hpp"

#include <array>
#include <charconv>

namespace triplemill::gen::vig {
namespace {

// Passes on each coordinate's axis and value, with the text since the last one. Returns the rest.
std::string_view for_each_coordinate(std::string_view text, const auto& take) {
  std::size_t done = 0;
  int axis = 0;
  for (std::size_t at = text.find('('); at < text.size();) {
    double value = 0;
    const auto [end, error] = std::from_chars(&text[at], text.data() + text.size(), value);
    if (error != std::errc()) {
      if (text[at++] != ' ') axis = 0;
      continue;
    }
    take(text.substr(done, at - done), axis++, value);
    at = done = end - text.data();
  }
  return text.substr(done);
}

}  // namespace

bool is_geometry(std::string_view text) {
  if (!text.ends_with(')')) return false;
  if (text.starts_with("SRID=")) text.remove_prefix(text.find(';') + 1);
  const std::string name = io::lower_case(text.substr(0, text.find_first_of(" (")));
  return io::contains(io::split("point linestring polygon multipoint multilinestring multipolygon "
                                "geometrycollection",
                                ' '),
                      name) &&
         text.find_first_of("0123456789", text.find('(')) != std::string_view::npos;
}

std::optional<Box> bounding_box(const Texts& values) {
  Box box;
  for (Index at = 0; at < values.size(); ++at) {
    if (!is_geometry(values[at])) continue;
    for_each_coordinate(values[at], [&](std::string_view, int axis, double value) {
      if (axis > 1) return;
      double& least = axis == 0 ? box.west : box.south;
      double& most = axis == 0 ? box.east : box.north;
      least = std::min(least, value);
      most = std::max(most, value);
    });
  }
  return box.south <= box.north ? std::optional(box) : std::nullopt;
}

void append_shrunk(std::string& out, std::string_view geometry, const Box& box, double share) {
  // Off the middle, where a point of the seed database may well lie, and would not move.
  const std::array<double, 2> spot{box.west + 0.4871 * (box.east - box.west),
                                   box.south + 0.5237 * (box.north - box.south)};
  out += for_each_coordinate(geometry, [&](std::string_view before, int axis, double value) {
    if (axis < 2) value += share * (spot[axis] - value);
    out.append(before).append(decimal_text(value));
  });
}

}  // namespace triplemill::gen::vig

#include <cereal/archives/binary.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>

#include <sstream>

#include "gen/vig/model.hpp"

namespace triplemill::gen::vig {

std::string to_bytes(const Model& model) {
  std::ostringstream stream;
  cereal::BinaryOutputArchive{stream}(model);
  return std::move(stream).str();
}

Model from_bytes(std::string bytes) {
  std::istringstream stream(std::move(bytes));
  Model model;
  cereal::BinaryInputArchive{stream}(model);
  return model;
}

}  // namespace triplemill::gen::vig

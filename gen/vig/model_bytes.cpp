#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <sstream>

#include "gen/vig/model.hpp"

// There are millions of these, so their vectors are copied as plain memory.
BOOST_IS_BITWISE_SERIALIZABLE(triplemill::gen::vig::LineStatus)
BOOST_IS_BITWISE_SERIALIZABLE(triplemill::gen::vig::TermLine)

namespace triplemill::gen::vig {

std::string to_bytes(const Model& model) {
  std::ostringstream stream;
  boost::archive::binary_oarchive(stream, boost::archive::no_codecvt) << model;
  return std::move(stream).str();
}

Model from_bytes(std::string bytes) {
  std::istringstream stream(std::move(bytes));
  Model model;
  boost::archive::binary_iarchive(stream, boost::archive::no_codecvt) >> model;
  return model;
}

}  // namespace triplemill::gen::vig

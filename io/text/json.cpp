#include "io/text/json.hpp"

#include <nlohmann/json.hpp>

namespace triplemill::io {

std::string pretty(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

bool is_json(std::string_view text) { return Json::accept(text); }

std::string compact(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace triplemill::io

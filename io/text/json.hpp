// The JSON value type, declared only. Sources that use one include <nlohmann/json.hpp>.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>
#include <string_view>

namespace triplemill::io {

using Json = nlohmann::ordered_json;

/// Indented, with a final line end.
std::string pretty(const Json& json);
/// On one line.
std::string compact(const Json& json);
bool is_json(std::string_view text);

}  // namespace triplemill::io

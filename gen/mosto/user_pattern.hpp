// A pattern that a user brings: a folder with two ontologies and CONSTRUCT queries.
#pragma once

#include <string>
#include <string_view>

#include "gen/mosto/pattern.hpp"

namespace triplemill::gen::mosto {

/// The folder's absolute path and a checksum of what it holds, so that a changed pattern makes
/// another dataset.
std::string identify_user_pattern(const io::Path& folder);
bool is_user_pattern(std::string_view name_or_identity);

/// Refuses a folder that has changed since it was identified.
Pattern user_pattern(std::string_view identity);

}  // namespace triplemill::gen::mosto

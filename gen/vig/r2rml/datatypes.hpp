// Which texts are valid literals of a datatype.
#pragma once

#include <optional>
#include <string_view>

#include "gen/vig/seed/column_type.hpp"

namespace triplemill::gen::vig {

// A datatype is given by its IRI.

/// Null if we do not know the datatype.
std::optional<bool> is_valid_literal(std::string_view datatype, std::string_view text);
/// Whether any value of the type is valid, as any is for xsd:string or for no datatype at all.
bool is_always_valid(std::string_view datatype, const ColumnType& type);
/// Whether the text is a time of day, or an object or array in JSON, which a tag would spoil.
bool has_structure(std::string_view text);

}  // namespace triplemill::gen::vig

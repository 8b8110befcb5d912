// One spelling for each value of the XSD types that are no numbers and have several spellings.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace triplemill::exec {

/// For dates, times, durations and binary data: a text that is the same for all spellings of the
/// value, and differs for all other values. `type` is the datatype's name within XSD. There is none
/// for another type, or for a text that is not of the type.
std::optional<std::string> value_key(std::string_view type, std::string_view text);

}  // namespace triplemill::exec

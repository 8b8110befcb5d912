// UTF-8 text letter by letter: its letter case, and what a collation overlooks in it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace triplemill::gen::vig {

/// `nocase` and `rtrim` are SQLite's. `caseless` overlooks Unicode's letter case and trailing
/// spaces.
enum class Collation : std::uint8_t { none, nocase, rtrim, caseless };

/// Equal for texts that the collation takes for one.
std::string folded(std::string_view text, Collation collation);
/// By Unicode's simple case mapping.
std::string with_case(std::string_view text, bool is_upper);
std::string_view without_padding(std::string_view text);

/// Of the letter with that number, counted from 0.
std::size_t offset_of_letter(std::string_view text, std::int64_t letter);
std::vector<std::string_view> letters_of(std::string_view text);
std::uint32_t code_of(std::string_view letter);
std::string letter_of(std::uint32_t code);
bool is_alphanumeric(std::string_view letter);

}  // namespace triplemill::gen::vig

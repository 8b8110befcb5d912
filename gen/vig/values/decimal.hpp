// Exact arithmetic on decimal numbers, with PostgreSQL's rules for the scale of a result. A number
// is its text without an exponent, whose digits behind the point are its scale, as in "-1.50".
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace triplemill::gen::vig::decimal {

/// Reads a number that may have a sign, an exponent and spaces around it.
std::optional<std::string> parse(std::string_view text);
int scale_of(std::string_view number);
/// Without zeros at the end of its fraction, so that equal numbers are equal texts.
std::string_view shortest(std::string_view number);
/// Less than, equal to or greater than 0.
int compare(std::string_view a, std::string_view b);

std::string add(std::string_view a, std::string_view b);
std::string negate(std::string_view number);
std::string multiply(std::string_view a, std::string_view b);
/// These two refuse a division by zero.
std::string divide(std::string_view a, std::string_view b);
std::string remainder(std::string_view a, std::string_view b);
/// Without a scale it has at least 16 significant digits.
std::string square_root(std::string_view number, std::optional<int> wanted_scale = {});

enum class Rounding { half_away_from_zero, toward_zero, down, up };
/// A negative scale rounds to tens, hundreds and so on.
std::string round(std::string_view number, int scale,
                  Rounding rounding = Rounding::half_away_from_zero);

[[noreturn]] void refuse_division_by_zero();

}  // namespace triplemill::gen::vig::decimal

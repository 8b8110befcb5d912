#include "gen/vig/seed/letters.hpp"

#include <clocale>
#include <cwctype>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace triplemill::gen::vig {
namespace {

// The C library's tables are the ones that PostgreSQL uses.
locale_t unicode_locale() {
  static const locale_t found = [] {
    const locale_t neutral = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return neutral != nullptr ? neutral : newlocale(LC_CTYPE_MASK, "en_US.UTF-8", nullptr);
  }();
  if (found == nullptr) io::refuse("letter case beyond ASCII needs the locale C.UTF-8; install it");
  return found;
}

}  // namespace

std::size_t offset_of_letter(std::string_view text, std::int64_t letter) {
  std::size_t end = 0;
  while (end < text.size() && ((text[end] & 0xC0) == 0x80 || letter-- > 0)) ++end;
  return end;
}

std::string_view without_padding(std::string_view text) {
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

std::vector<std::string_view> letters_of(std::string_view text) {
  std::vector<std::string_view> letters;
  for (; !text.empty(); text.remove_prefix(letters.back().size())) {
    letters.push_back(text.substr(0, offset_of_letter(text, 1)));
  }
  return letters;
}

std::uint32_t code_of(std::string_view letter) {
  const auto first = static_cast<unsigned char>(letter[0]);
  std::uint32_t code =
      letter.size() == 1 ? first : first & (0x7FU >> std::min<std::size_t>(letter.size(), 7));
  for (const unsigned char byte : letter.substr(1)) code = code << 6 | (byte & 63U);
  return code;
}

std::string letter_of(std::uint32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::string letter(1, static_cast<char>((more == 0 ? 0 : 0xFF80U >> more) | code >> 6 * more));
  for (int at = more; at-- > 0;) letter += static_cast<char>(0x80 | (code >> 6 * at & 63));
  return letter;
}

std::string with_case(std::string_view text, bool is_upper) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) {
    return is_upper ? io::upper_case(text) : io::lower_case(text);
  }
  std::string changed;
  for (const std::string_view letter : letters_of(text)) {
    changed += letter_of((is_upper ? towupper_l : towlower_l)(code_of(letter), unicode_locale()));
  }
  return changed;
}

bool is_alphanumeric(std::string_view letter) {
  return iswalnum_l(code_of(letter), unicode_locale()) != 0;
}

std::string folded(std::string_view text, Collation collation) {
  if (collation == Collation::rtrim || collation == Collation::caseless)
    text = without_padding(text);
  if (collation == Collation::nocase) return io::lower_case(text);
  return collation == Collation::caseless ? with_case(text, false) : std::string(text);
}

}  // namespace triplemill::gen::vig

#include "io/text_file.hpp"

#include <iconv.h>

#include <array>
#include <cstdint>

#include "io/error.hpp"
#include "io/log.hpp"
#include "io/owner.hpp"
#include "io/strings.hpp"

namespace triplemill::io {
namespace {

using namespace std::string_view_literals;

struct Mark {
  std::string_view bytes;
  const char* encoding;
};

// UTF-32LE comes first because its mark starts with that of UTF-16LE.
constexpr std::array<Mark, 4> marks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                     {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                     {"\xFF\xFE"sv, "UTF-16LE"},
                                     {"\xFE\xFF"sv, "UTF-16BE"}}};

const char* wide_encoding(std::string_view bytes) {
  for (const Mark& mark : marks) {
    if (bytes.starts_with(mark.bytes)) return mark.encoding;
  }
  if (bytes.size() < 2 || (bytes[0] == '\0') == (bytes[1] == '\0')) return nullptr;
  return bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
}

std::string convert(std::string bytes, const char* encoding, const Path& path) {
  iconv_t handle = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    refuse("{}: cannot decode {} on this machine; save the file as UTF-8", path.string(), encoding);
  }
  const Owner<void, iconv_close> converter(handle);
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  if (iconv(handle, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1)) {
    refuse("{}: byte {} is neither UTF-8 nor {}; save the file as UTF-8 text", path.string(),
           bytes.size() - in_left + 1, encoding);
  }
  text.resize(text.size() - out_left);
  return text;
}

std::string decode(std::string bytes, const Path& path) {
  if (const char* encoding = wide_encoding(bytes)) return convert(std::move(bytes), encoding, path);
  if (bytes.find('\0') != std::string::npos) {
    refuse("{} is not a text file; save it as UTF-8 text", path.string());
  }
  const auto valid = static_cast<std::ptrdiff_t>(valid_utf8_length(bytes));
  if (valid == std::ssize(bytes)) return bytes;
  warn("{}:{}: not UTF-8, so read as Windows-1252 (Latin-1); if letters look wrong, save as UTF-8",
       path.string(), 1 + std::count(bytes.begin(), bytes.begin() + valid, '\n'));
  return convert(std::move(bytes), "WINDOWS-1252", path);
}

}  // namespace

std::string read_text(const Path& path) {
  std::string text = decode(read_bytes(path), path);
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.find('\r') == std::string::npos) return text;
  return replace_all(replace_all(text, "\r\n", "\n"), "\r", "\n");
}

}  // namespace triplemill::io

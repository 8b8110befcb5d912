#include "io/text/text_file.hpp"

#include <iconv.h>

#include <array>
#include <cstdint>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/base/owner.hpp"
#include "io/base/strings.hpp"

namespace triplemill::io {
namespace {

using namespace std::string_view_literals;

constexpr const char* windows = "WINDOWS-1252";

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

// `offset` is where the bytes stand in the file.
std::string convert(std::string_view bytes, const char* encoding, const Path& path,
                    std::size_t offset = 0) {
  iconv_t handle = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    refuse("{}: cannot decode {} on this machine; save the file as UTF-8", path.string(), encoding);
  }
  const Owner<void, iconv_close> converter(handle);
  std::string text(bytes.size() * 3, '\0');
  char* in = const_cast<char*>(bytes.data());  // Only read.
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  if (iconv(handle, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1)) {
    refuse("{}: byte {} is neither UTF-8 nor {}; save the file as UTF-8 text", path.string(),
           offset + bytes.size() - in_left + 1, encoding);
  }
  text.resize(text.size() - out_left);
  return text;
}

// Whether more of its letters beyond ASCII are UTF-8 than not, as after an edit in an old editor.
bool is_mostly_utf8(std::string_view bytes) {
  if (bytes.starts_with(byte_order_mark)) return true;
  std::int64_t lead = 0;
  while (!bytes.empty()) {
    const std::size_t valid = valid_utf8_length(bytes);
    lead +=
        std::ranges::count_if(bytes.substr(0, valid), [](unsigned char c) { return c >= 0xC0; });
    if (valid < bytes.size()) --lead;
    bytes.remove_prefix(std::min(valid + 1, bytes.size()));
  }
  return lead >= 0;
}

std::string mend_stray_bytes(std::string_view bytes, const Path& path) {
  std::array<std::string, 256> letters;
  std::string text;
  for (std::size_t at = 0;; ++at) {
    const std::size_t valid = valid_utf8_length(bytes.substr(at));
    text += bytes.substr(at, valid);
    at += valid;
    if (at == bytes.size()) return text;
    std::string& letter = letters[static_cast<unsigned char>(bytes[at])];
    if (letter.empty()) letter = convert(bytes.substr(at, 1), windows, path, at);
    text += letter;
  }
}

[[noreturn]] void refuse_binary(std::string_view bytes, const Path& path) {
  const auto starts_with_any = [&](std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(starts, [&](auto start) { return bytes.starts_with(start); });
  };
  refuse("{} is not a text file; {}", path.string(),
         starts_with_any({"PK\3\4", "\xD0\xCF\x11\xE0"}) ? "save a spreadsheet as CSV, or unzip it"
         : starts_with_any({"\x1F\x8B", "\x28\xB5\x2F\xFD", "BZh", "\xFD\x37zXZ"})
             ? "it is compressed, so unpack it"
             : "save it as UTF-8 text");
}

void make_utf8(std::string& bytes, const Path& path) {
  const char* encoding = wide_encoding(bytes);
  if (encoding != nullptr) bytes = convert(bytes, encoding, path);
  if (bytes.find('\0') != std::string::npos) refuse_binary(bytes, path);
  const std::size_t valid = valid_utf8_length(bytes);
  if (valid == bytes.size()) return;
  const bool is_mixed = is_mostly_utf8(bytes);
  warn("{}:{}: {} read as Windows-1252 (Latin-1); if letters look wrong, save as UTF-8",
       path.string(), line_at(bytes, valid),
       is_mixed ? "some bytes are not UTF-8, so they are" : "not UTF-8, so");
  bytes = is_mixed ? mend_stray_bytes(bytes, path) : convert(bytes, windows, path);
}

}  // namespace

std::string decode_text(std::string text, const Path& path) {
  make_utf8(text, path);
  std::size_t start = 0;
  while (std::string_view(text).substr(start).starts_with(byte_order_mark))
    start += byte_order_mark.size();
  text.erase(0, start);
  if (text.find('\r') == std::string::npos) return text;
  text = replace_all(text, "\r\n", "\n");
  std::ranges::replace(text, '\r', '\n');
  return text;
}

std::string read_text(const Path& path, const Limit& limit) {
  File file = File::open(path);
  std::string bytes;
  if (is_regular_file(path)) {
    limit.check(file_size(path), path.native());
    bytes.reserve(file_size(path));
  }
  file.read_all([&](std::string_view piece) {
    limit.check(bytes.size() + piece.size(), path.native());
    bytes += piece;
  });
  return decode_text(std::move(bytes), path);
}

std::uint64_t line_at(std::string_view text, std::size_t offset) {
  return 1 + std::ranges::count(text.substr(0, offset), '\n');
}

}  // namespace triplemill::io

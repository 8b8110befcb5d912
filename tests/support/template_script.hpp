// Turns any bytes into a use of line templates, for the fuzzer and for the seeded test.
#pragma once

#include <random>
#include <string>

#include "io/dataset/shard.hpp"

namespace triplemill::tests {

/// Writes the lines that a script stands for, and puts their text together by itself.
class TemplateScript {
 public:
  TemplateScript(std::string_view script, io::LineWriter& out) : script_(script), out_(out) {
    while (!script_.empty() && text.size() < most_bytes) step();
  }

  std::string text;

 private:
  /// This is past the window, so that some lines are out of reach.
  static constexpr std::size_t most_bytes = 5 << 20;

  struct Kind {
    io::LineTemplate* line = nullptr;
    io::Strings pieces;
  };

  std::size_t take(std::size_t bound) {
    if (script_.empty()) return 0;
    const std::size_t byte = static_cast<std::uint8_t>(script_[0]);
    script_.remove_prefix(1);
    return byte % bound;
  }

  std::string noise(std::size_t size, std::string_view letters) {
    std::string bytes(size, ' ');
    for (char& byte : bytes)
      byte = letters.empty() ? static_cast<char>(1 + random_() % 255)
                             : letters[random_() % letters.size()];
    return bytes;
  }

  std::string piece() {
    switch (take(8)) {
      case 0:
        return noise(take(5), {"a\0", 2});
      case 1:
        return noise(take(256) << take(11), take(2) == 0 ? "" : "ab");
      case 2:
        return "<http://example.org/" + noise(take(3), "ab") + "/end of the piece";
      case 3:
        return noise(3 + take(100), "");
      default:
        return std::array{"<http://example.org/", "> <http://example.org/p> \"", "\" .\n",
                          "> ."}[take(4)];
    }
  }

  void step() {
    Kind& kind = kinds_[take(kinds_.size())];
    const std::size_t action = take(16);
    if (kind.line == nullptr || action == 0) {
      kind.pieces.resize(1 + take(4));
      for (std::string& part : kind.pieces) part = piece();
      spell(kind);
    } else if (action == 1) {
      std::string& part = kind.pieces[take(kind.pieces.size())];
      part.replace(take(part.size() + 1), take(3), noise(take(3), "0123"));
      spell(kind);
    } else if (action == 2) {
      const std::string line = piece() + '\n';
      out_.line(io::Text{line});
      text += line;
    } else {
      write_many(kind);
    }
  }

  void spell(Kind& kind) {
    if (kind.line == nullptr) kind.line = &out_.new_template();
    kind.line->clear().add_text(kind.pieces[0]);
    for (std::size_t i = 1; i < kind.pieces.size(); ++i)
      kind.line->add_field().add_text(kind.pieces[i]);
  }

  void write_many(const Kind& first) {
    const std::size_t count = std::size_t{1} << take(15);
    const std::size_t others = take(256);
    const std::size_t style = take(5);
    const std::size_t longest = take(io::Field::capacity + 1);
    for (std::size_t i = 0; i < count && text.size() < most_bytes; ++i) {
      const std::size_t other = (others % 2 == 0 ? i : random_()) % kinds_.size();
      const bool takes_other = (others >> other & 1) != 0 && kinds_[other].line != nullptr;
      write(takes_other ? kinds_[other] : first, style, longest, i);
    }
  }

  void write(const Kind& kind, std::size_t style, std::size_t longest, std::size_t place) {
    std::array<io::Field, 3> fields;
    text += kind.pieces[0];
    for (std::size_t i = 1; i < kind.pieces.size(); ++i) {
      const std::uint64_t number = style == 0 ? place / 5 : random_() >> random_() % 64;
      const std::string value = style < 2    ? std::to_string(number)
                                : style == 2 ? noise(random_() % (longest + 1), "01")
                                : style == 3
                                    ? noise(longest, "")
                                    : std::string(longest / 2, '7') + noise(random_() % 3, "78");
      const std::size_t half = value.size() / 2;
      fields[i - 1] =
          style < 2 ? io::Field(number)
                    : io::Field(io::Field(value.substr(0, half)), io::Field(value.substr(half)));
      text.append(value).append(kind.pieces[i]);
    }
    const std::size_t count = kind.pieces.size() - 1;
    if (count == 0) kind.line->write();
    if (count == 1) kind.line->write(fields[0]);
    if (count == 2) kind.line->write(fields[0], fields[1]);
    if (count == 3) kind.line->write(fields[0], fields[1], fields[2]);
  }

  std::string_view script_;
  io::LineWriter& out_;
  std::mt19937_64 random_{script_.size()};
  std::array<Kind, 8> kinds_;
};

struct RoundTrip {
  std::string stored;
  /// Whether libzstd or zlib gives back the script's text, and the shard has its size.
  bool is_right = false;
};

inline RoundTrip round_trip(std::string_view script, io::Packing packing) {
  RoundTrip result;
  std::string expected;
  const io::Shard shard = io::encode_shard(
      packing, [&](io::LineWriter& out) { expected = std::move(TemplateScript(script, out).text); },
      [&](std::string_view bytes) { result.stored += bytes; });
  std::string text;
  const auto decoder =
      io::make_decoder(packing.compression, "shard", [&](std::string_view part) { text += part; });
  decoder->write(result.stored);
  decoder->finish();
  result.is_right = text == expected && shard.text_bytes == text.size();
  return result;
}

}  // namespace triplemill::tests

#include <fmt/format.h>
#include <xxhash.h>

#include <random>

#include "io/codec/gzip_member.hpp"
#include "io/codec/zstd_frames.hpp"
#include "tests/testing.hpp"

namespace triplemill::io {
namespace {

using Random = std::mt19937_64;

std::string noise(Random& random, std::size_t size, std::string_view letters = {}) {
  std::string text(size, ' ');
  for (char& byte : text) {
    byte = letters.empty() ? static_cast<char>(random()) : letters[random() % letters.size()];
  }
  return text;
}

std::string triples(Random& random, std::size_t size) {
  const std::string stem = "http://example.org/" + noise(random, random() % 90, "abcdefgh/");
  const std::string_view letters = random() % 4 == 0 ? "0123456789\xC3\xA4" : "0123456789";
  std::string text;
  for (std::uint64_t subject = random() >> random() % 64; text.size() < size; ++subject) {
    for (std::uint64_t count = random() % 6; count > 0; --count) {
      text += fmt::format("<{0}{1}> <{0}#{2}> \"{3}\" .\n", stem, subject,
                          std::string(count, static_cast<char>('a' + count)),
                          noise(random, 1 + random() % 3, letters));
    }
  }
  return text;
}

/// Stretches that suit the matcher, that do not, and that lie at the limits of the formats.
std::string mixture(Random& random) {
  std::string text = random() % 10 == 0 ? "" : "<";
  for (std::uint64_t parts = random() % 9; parts > 0; --parts) {
    const std::size_t size = random() % (std::size_t{2} << random() % 20);
    switch (random() % 8) {
      case 0:
        text += noise(random, size);
        break;
      case 1:
        text += noise(random, size, "a \n");
        break;
      case 2:
        text.append(size, "\n x\0"[random() % 4]);
        break;
      case 3:
        text += text.substr(text.size() - std::min(size, text.size()));
        break;
      default:
        text += triples(random, 2 * size);
    }
  }
  return text;
}

std::string encoded(std::string_view text, Compression compression, Instructions instructions,
                    Random random) {
  std::string bytes;
  const auto sink = [&](std::string_view piece) { bytes += piece; };
  const auto encoder =
      make_line_encoder(compression == Compression::zstd ? make_zstd_frames(sink, instructions)
                                                         : make_gzip_member(sink, instructions),
                        Content::triple_lines, instructions);
  while (!text.empty()) {
    std::string_view piece = text.substr(0, random() % (std::size_t{16} << random() % 16));
    text.remove_prefix(piece.size());
    if (const std::span<char> buffer = encoder->buffer();
        !buffer.empty() && piece.size() <= buffer.size()) {
      piece = {buffer.data(), piece.copy(buffer.data(), piece.size())};
    }
    encoder->write(piece);
  }
  encoder->finish();
  return bytes;
}

// The decoders are the libraries', and they check the checksums.
std::string decoded(std::string_view bytes, Compression compression) {
  std::string text;
  const auto decoder = make_decoder(compression, "test", [&](auto piece) { text += piece; });
  decoder->write(bytes);
  decoder->finish();
  return text;
}

TEST_CASE("any bytes come back from the line encoder, which writes alike on every processor") {
  const auto compression = GENERATE(Compression::zstd, Compression::gzip);
  const char* const seeds = std::getenv("TRIPLEMILL_CODEC_SEEDS");
  for (std::uint64_t seed = 0; seed < (seeds != nullptr ? std::stoull(seeds) : 150); ++seed) {
    INFO("seed " << seed << " with " << name_of(compression));
    Random random(seed);
    const std::string text = mixture(random);
    const std::string bytes = encoded(text, compression, Instructions::portable, random);
    REQUIRE((decoded(bytes, compression) == text));
    for (const Instructions wider : {Instructions::avx2, Instructions::avx512}) {
      if (wider > best_instructions()) continue;
      REQUIRE((encoded(text, compression, wider, random) == bytes));
    }
  }
}

TEST_CASE("text that does not suit the matcher is compressed by the library") {
  const auto compression = GENERATE(Compression::zstd, Compression::gzip);
  Random random(1);
  Strings words;
  for (int i = 0; i < 50; ++i) words.push_back(noise(random, 30));
  std::string text = "<";
  while (text.size() < 2'000'000) text += words[random() % words.size()];
  CHECK(encoded(text, compression, best_instructions(), random).size() < text.size() / 8);
}

TEST_CASE("literals are coded only if they shrink, as old zstd decoders require") {
  Random random(4);
  std::string letters;
  for (char letter = '!'; letter <= '~'; ++letter) letters += letter;
  for (std::size_t size = 256; size < 800; size += 8) {
    const std::string text = noise(random, size, letters) + std::string(5000, 'x');
    const std::string bytes = encoded(text, Compression::zstd, best_instructions(), random);
    REQUIRE((decoded(bytes, Compression::zstd) == text));
    constexpr std::size_t frame_and_block_header = 9;
    const std::uint64_t header = load_little_endian(&bytes[frame_and_block_header]);
    const bool is_raw = (header & 3) == 0;
    REQUIRE((is_raw || (header >> 22 & 0x3FFFF) < (header >> 4 & 0x3FFFF)));
  }
}

TEST_CASE("the matcher's checksum is XXH64") {
  Random random(2);
  for (std::size_t size = 0; size < 700; ++size) {
    const std::string text = noise(random, size, "ab\n");
    LineMatcher matcher(1024, best_instructions());
    matcher.add(text.substr(0, size / 3));
    matcher.add(text.substr(size / 3));
    REQUIRE(matcher.take_block().checksum == XXH64(text.data(), size, 0));
  }
}

TEST_CASE("comparing by words, as other processors do, finds the same bytes") {
  Random random(3);
  for (int round = 0; round < 1000; ++round) {
    const std::string text = noise(random, 2 * simd_bytes, {"\0\x01\x7F\x80\xFF", 5});
    std::uint64_t expected = 0;
    for (std::uint32_t i = 0; i < simd_bytes; ++i) {
      if (text[i] != text[simd_bytes + i]) expected |= std::uint64_t{1} << i;
    }
    REQUIRE(PortableSimd::differ_by_words(text.data(), &text[simd_bytes]) == expected);
  }
}

}  // namespace
}  // namespace triplemill::io

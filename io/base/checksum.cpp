#include "io/base/checksum.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include "io/base/owner.hpp"

// Some builds of xxHash have this, which picks the widest instructions and is three times as fast.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::weak]] XXH_errorcode XXH3_64bits_update_dispatch(XXH3_state_t*, const void*,
                                                                   std::size_t);

namespace triplemill::io {
namespace {

std::string as_text(std::uint64_t value) { return fmt::format("xxh3:{:016x}", value); }

}  // namespace

std::uint64_t hash(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

std::string checksum(std::string_view bytes) { return as_text(hash(bytes)); }

std::string checksum_of_file(const Path& path) {
  RunningChecksum sum;
  File::open(path).read_all([&](std::string_view piece) { sum.add(piece); });
  return sum.text();
}

struct RunningChecksum::State {
  Owner<XXH3_state_t, XXH3_freeState> xxh3{XXH3_createState()};
};

RunningChecksum::RunningChecksum() : state_(std::make_unique<State>()) {
  XXH3_64bits_reset(state_->xxh3.get());
}

RunningChecksum::~RunningChecksum() = default;

void RunningChecksum::add(std::string_view bytes) {
  const auto update =
      XXH3_64bits_update_dispatch != nullptr ? XXH3_64bits_update_dispatch : XXH3_64bits_update;
  update(state_->xxh3.get(), bytes.data(), bytes.size());
}

std::string RunningChecksum::text() const {
  return as_text(XXH3_64bits_digest(state_->xxh3.get()));
}

}  // namespace triplemill::io

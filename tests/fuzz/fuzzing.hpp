// What the fuzz targets share. Each is linked with libFuzzer, or with replay.cpp.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "io/base/error.hpp"
#include "io/base/file.hpp"

namespace triplemill::fuzz {

/// Each target defines this. Any exception that leaves it is a finding.
void try_input(std::string_view input);

inline void expect(bool holds, const char* property) {
  if (!holds) throw std::logic_error(std::string("not true: ") + property);
}

/// Nothing if the action refuses its input, which it has to do as bad input and by naming `source`.
template <class Action>
auto unless_refused(std::string_view source, Action action) -> std::optional<decltype(action())> {
  try {
    return action();
  } catch (const io::Error& error) {
    expect(error.status() == io::ExitStatus::bad_input, "a refusal has the status of bad input");
    expect(std::string_view(error.what()).starts_with(source), "a refusal names the file");
    return std::nullopt;
  }
}

/// Cuts a text into pieces of 1 to 16 bytes, as the seed has it.
class Pieces {
 public:
  Pieces(std::string_view text, std::uint64_t seed) : rest_(text), state_(seed) {}

  /// Empty at the end.
  std::string_view operator()() {
    state_ = state_ * 6364136223846793005 + 1442695040888963407;
    const std::string_view piece = rest_.substr(0, 1 + (state_ >> 60));
    rest_.remove_prefix(piece.size());
    return piece;
  }

 private:
  std::string_view rest_;
  std::uint64_t state_;
};

/// Lasts as long as the process.
const io::Path& scratch_folder();

}  // namespace triplemill::fuzz

// XXH3 hashes of files and strings.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "io/base/file.hpp"

namespace triplemill::io {

std::uint64_t hash(std::string_view bytes);

/// The form that manifests and journals store: "xxh3:" and 16 hexadecimal digits.
std::string checksum(std::string_view bytes);
std::string checksum_of_file(const Path& path);

class RunningChecksum {
 public:
  RunningChecksum();
  ~RunningChecksum();

  void add(std::string_view bytes);
  [[nodiscard]] std::string text() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace triplemill::io

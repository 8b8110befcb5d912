// Catch2, and what the unit tests of all modules share.
#pragma once

#define CATCH_CONFIG_FAST_COMPILE
#include <catch2/catch.hpp>

#include <string>
#include <string_view>

#include "io/base/file.hpp"

namespace triplemill {

using Catch::Matchers::Contains;

class TemporaryFolder {
 public:
  TemporaryFolder() { io::make_folder(path); }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    remove_all(path, ignored);
  }

  [[nodiscard]] io::Path file(std::string_view name, std::string_view content) const {
    io::write_bytes(path / name, content);
    return path / name;
  }

  const io::Path path = std::filesystem::temp_directory_path() / ("test-" + io::random_hex(12));
};

}  // namespace triplemill

#include "tests/fuzz/fuzzing.hpp"

namespace triplemill::fuzz {

const io::Path& scratch_folder() {
  struct Folder {
    Folder() { io::make_folder(path); }
    ~Folder() {
      std::error_code ignored;
      remove_all(path, ignored);
    }

    io::Path path = std::filesystem::temp_directory_path() / ("fuzz-" + io::random_hex(12));
  };
  static const Folder folder;
  return folder.path;
}

}  // namespace triplemill::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  triplemill::fuzz::try_input({bytes, size});
  return 0;
}

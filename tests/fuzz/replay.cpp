// Runs a fuzz target without libFuzzer: on each file of a folder, whole and cut short at each byte.
#include "io/base/log.hpp"
#include "tests/fuzz/fuzzing.hpp"

int main(int count, char** arguments) try {
  using namespace triplemill;
  int files = 0;
  for (int at = 1; at < count; ++at) {
    for (const auto& entry : std::filesystem::directory_iterator(arguments[at])) {
      io::note("{}", entry.path().string());
      const std::string bytes = io::read_bytes(entry.path());
      for (std::size_t size = 0; size <= bytes.size(); ++size) {
        fuzz::try_input(std::string_view(bytes).substr(0, size));
      }
      ++files;
    }
  }
  return files > 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}

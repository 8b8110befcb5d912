#include "exec/process/support_folder.hpp"

#include "io/base/error.hpp"

namespace triplemill::exec {

const io::Path& support_folder() {
  static const io::Path folder = [] {
    const io::Path home = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    for (const io::Path& base : {home, home.parent_path()}) {
      if (exists(base / "lib/triplemill/supervisor")) return base / "lib/triplemill";
    }
    io::fail("there is no lib/triplemill in or beside {}; copy it there from the build folder",
             home.string());
  }();
  return folder;
}

}  // namespace triplemill::exec

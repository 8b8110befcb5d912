#include "exec/process/memory_limit.hpp"

#include "exec/process/scratch.hpp"
#include "io/base/sizes.hpp"
#include "tests/testing.hpp"

namespace triplemill::exec {

TEST_CASE("The limit of memory is the least along the process's cgroups") {
  const ScratchFolder root;
  const auto write = [&](const io::Path& file, std::string_view text) {
    io::make_folder((root.path() / file).parent_path());
    io::write_bytes(root.path() / file, text);
  };
  write("proc/self/cgroup", "0::/slurm/job:1/step\n");
  write("sys/fs/cgroup/slurm/job:1/step/memory.max", "max\n");
  write("sys/fs/cgroup/slurm/job:1/memory.max", "3000000\n");
  write("sys/fs/cgroup/slurm/memory.max", "5000000\n");
  CHECK(memory_limit_bytes(root.path()) == 3e6);

  write("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/job/step\n");
  write("sys/fs/cgroup/memory/job/step/memory.limit_in_bytes", "9223372036854771712\n");
  write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "2000000\n");
  CHECK(memory_limit_bytes(root.path()) == 2e6);
}

TEST_CASE("Sizes of memory are read as Slurm and Java read them") {
  CHECK(io::parse_memory_size("32G") == 32.0 * (1 << 30));
  CHECK(io::parse_memory_size(" 1.5 GiB") == 1.5 * (1 << 30));
  CHECK(io::parse_memory_size("512m") == 512.0 * (1 << 20));
  CHECK(io::parse_memory_size("2GB") == 2e9);
  for (const char* wrong : {"", "G", "ib", "3X", "1,5G"}) CHECK_FALSE(io::parse_memory_size(wrong));
}

}  // namespace triplemill::exec

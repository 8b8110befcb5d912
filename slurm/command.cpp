#include "slurm/command.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "io/base/file.hpp"

namespace triplemill::slurm {

bool is_in_path(std::string_view program) {
  const char* path = std::getenv("PATH");
  return std::ranges::any_of(io::split(path == nullptr ? "" : path, ':'), [&](auto folder) {
    return access((io::Path(folder) / program).c_str(), X_OK) == 0;
  });
}

Reply call(io::Strings command, Errors errors) {
  std::vector<char*> arguments(command.size() + 1);
  std::ranges::transform(command, arguments.begin(), [](std::string& word) { return word.data(); });
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) io::fail_with_errno("start", command[0]);
  const io::Descriptor reading(ends[0]);
  pid_t child = 0;
  {
    const io::Descriptor writing(ends[1]);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, writing.get(), STDOUT_FILENO);
    if (errors == Errors::kept)
      posix_spawn_file_actions_adddup2(&files, writing.get(), STDERR_FILENO);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    const int error =
        posix_spawnp(&child, arguments[0], &files, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&files);
    errno = error;
    if (error != 0) io::fail_with_errno("start", command[0]);
  }
  std::string output;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(reading.get(), buffer.data(), buffer.size())) > 0;) {
    output.append(buffer.data(), count);
  }
  int status = 0;
  return {waitpid(child, &status, 0) == child && status == 0, output};
}

Reply call_on(const std::string& cluster, io::Strings command, Errors errors) {
  if (!cluster.empty()) command.insert(command.begin() + 1, "--clusters=" + cluster);
  command.insert(command.begin(),
                 {"bash", "-c", R"(unset "${!SQUEUE_@}" "${!SCANCEL_@}"; exec "$@")", "-"});
  return call(std::move(command), errors);
}

}  // namespace triplemill::slurm

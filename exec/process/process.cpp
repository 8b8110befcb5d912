#include "exec/process/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <csignal>
#include <cstring>

#include "exec/process/support_folder.hpp"
#include "io/base/owner.hpp"
#include "io/base/stop.hpp"

namespace triplemill::exec {
namespace {

// With these a system that uses MPI itself would take itself for one of our ranks.
constexpr std::array<std::string_view, 11> launcher_prefixes{"OMPI_",  "PMIX_", "ORTE_",  "OPAL_",
                                                             "PRTE_",  "PMI_",  "HYDRA_", "SLURM",
                                                             "I_MPI_", "HFI_",  "IPATH_"};

io::Strings environment_with(const std::map<std::string, std::string>& added) {
  io::Strings entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string name(*entry, std::strcspn(*entry, "="));
    const auto is_prefix = [&](std::string_view prefix) { return name.starts_with(prefix); };
    if (std::ranges::none_of(launcher_prefixes, is_prefix) && !added.contains(name)) {
      entries.emplace_back(*entry);
    }
  }
  for (const auto& [name, value] : added) entries.push_back(fmt::format("{}={}", name, value));
  return entries;
}

std::vector<char*> null_terminated(io::Strings& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::ranges::transform(texts, pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

io::Strings supervisor_arguments(const Command& command) {
  std::string cores;
  for (const int core : command.cores) cores += std::to_string(core) + ' ';
  io::Strings arguments{"run", command.folder, cores, std::to_string(command.network)};
  arguments.insert(arguments.end(), command.arguments.begin(), command.arguments.end());
  return arguments;
}

}  // namespace

bool Exit::was_signalled() const { return WIFSIGNALED(wait_status); }

bool Exit::was_ended_by(int signal) const {
  return was_signalled() ? WTERMSIG(wait_status) == signal
                         : WEXITSTATUS(wait_status) == 128 + signal;
}

std::string Exit::describe() const {
  if (!was_signalled()) return fmt::format("exited with status {}", WEXITSTATUS(wait_status));
  const int signal = WTERMSIG(wait_status);
  return fmt::format("was ended by signal {} ({})", signal, strsignal(signal));
}

// posix_spawn, because fork is not safe in a process whose memory an interconnect has registered.
Supervisor::Supervisor(io::Strings arguments, const Command& command) {
  const io::Path program = support_folder() / "supervisor";
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    io::fail_with_errno("start", program);
  }
  socket_ = io::Descriptor(ends[0]);
  const io::Descriptor supervisors_end(ends[1]);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  const io::Owner<posix_spawn_file_actions_t, posix_spawn_file_actions_destroy> files_owner(&files);
  constexpr int append = O_WRONLY | O_CREAT | O_APPEND;
  posix_spawn_file_actions_adddup2(&files, supervisors_end.get(), lifeline);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, command.input.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, command.output.c_str(), append, 0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, command.errors.c_str(), append, 0600);

  // In a session of its own the supervisor survives a signal to the rank's process group.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  const io::Owner<posix_spawnattr_t, posix_spawnattr_destroy> attributes_owner(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigmask(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);

  arguments.insert(arguments.begin(), "supervisor");
  io::Strings environment = environment_with(command.environment);
  errno = posix_spawn(&id_, program.c_str(), &files, &attributes, null_terminated(arguments).data(),
                      null_terminated(environment).data());
  if (errno != 0) io::fail_with_errno("start", program);
}

Supervisor::~Supervisor() {
  socket_ = io::Descriptor();
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

Process::Process(const Command& command, Meter& meter)
    : supervisor_(supervisor_arguments(command), command), meter_(meter) {
  meter_.watch(supervisor_.id());
}

Process::~Process() {
  shutdown(supervisor_.socket(), SHUT_WR);
  while (!tree_has_ended_) receive_report();
}

void Process::receive_report() {
  SupervisorReport report{};
  const ssize_t count = recv(supervisor_.socket(), &report, sizeof report, 0);
  // ECONNRESET comes once, before the reports, if the supervisor left our last byte unread.
  if (count < 0 && (errno == EINTR || errno == ECONNRESET)) return;
  if (count == sizeof report && report.event == SupervisorReport::Event::program_ended) {
    exit_ = Exit{report.wait_status};
    return;
  }
  tree_has_ended_ = true;
  if (!exit_) exit_ = Exit{SIGKILL};  // The supervisor was killed, and the program with it.
  meter_.release(supervisor_.id(), report);
}

template <class Condition>
bool Process::wait_until(Deadline deadline, Condition condition) {
  while (!condition()) {
    io::throw_if_stop_requested();
    pollfd source{supervisor_.socket(), POLLIN, 0};
    if (poll(&source, 1, static_cast<int>(std::clamp(std::ceil(ms_until(deadline)), 0., 50.))) >
        0) {
      receive_report();
    } else if (Clock::now() >= deadline) {
      return false;
    }
  }
  return true;
}

std::optional<Exit> Process::wait(Deadline deadline) {
  wait_until(deadline, [&] { return exit_.has_value(); });
  return exit_;
}

std::optional<Exit> Process::wait_for_server_end(Deadline deadline) {
  const auto has_ended = [&] { return tree_has_ended_ || (exit_ && !exit_->succeeded()); };
  return wait_until(deadline, has_ended) ? exit_ : std::nullopt;
}

std::optional<Exit> Process::terminate(Deadline deadline) {
  send(supervisor_.socket(), "T", 1, MSG_NOSIGNAL);
  return wait_until(deadline, [&] { return tree_has_ended_; }) ? exit_ : std::nullopt;
}

bool is_program(const std::string& name) {
  const auto can_run = [](const io::Path& path) {
    return access(path.c_str(), X_OK) == 0 && !is_directory(path);
  };
  if (io::contains(name, '/')) return can_run(name);
  const char* search_path = std::getenv("PATH");
  return std::ranges::any_of(io::split(search_path != nullptr ? search_path : "/bin:/usr/bin", ':'),
                             [&](io::Path folder) { return can_run(folder /= name); });
}

}  // namespace triplemill::exec

// A supervisor cleans up after a rank, also after one that was killed.
//   supervisor run FOLDER CORES NETWORK PROGRAM [ARGUMENT...]
//                                 runs a program and ends all that it starts
//   supervisor remove FOLDER      removes the folder once the rank lets go
//   supervisor network            holds a network namespace, and makes sockets in it
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <sstream>
#include <string_view>
#include <tuple>

#include "exec/process/process_tree.hpp"
#include "exec/process/supervisor_protocol.hpp"
#include "exec/supervisor/network.hpp"

namespace triplemill::exec {
namespace {

// MPI leaves its sockets open across exec.
void close_inherited_descriptors() {
  std::vector<int> open;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
    open.push_back(std::stoi(entry.path().filename()));
  }
  for (const int descriptor : open) {
    if (descriptor > lifeline) close(descriptor);
  }
  fcntl(lifeline, F_SETFD, FD_CLOEXEC);
}

void bind_to(const char* cores) {
  cpu_set_t set;
  CPU_ZERO(&set);
  std::istringstream stream(cores);
  for (int core = 0; stream >> core;) CPU_SET(core, &set);
  if (CPU_COUNT(&set) > 0) sched_setaffinity(0, sizeof set, &set);
}

// When memory runs out, the kernel ends the system and not the rank that measures it.
void volunteer_for_lack_of_memory() {
  const int score = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
  if (score >= 0) std::ignore = write(score, "1000", 4);
}

[[noreturn]] void become(const char* folder, const char* cores, pid_t network, char** command) {
  if (network != 0 && !enter_network_of(network)) {
    std::fprintf(stderr, "cannot enter the network namespace: %s\n", std::strerror(errno));
    _exit(127);
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setpgid(0, 0);
  bind_to(cores);
  volunteer_for_lack_of_memory();
  for (int number = 1; number < SIGRTMIN; ++number) std::signal(number, SIG_DFL);
  // Slurm sends its warning of the time limit to every process of the job.
  std::signal(SIGUSR1, SIG_IGN);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (chdir(folder) == 0) execvp(command[0], command);
  std::fprintf(stderr, "cannot run %s: %s\n", command[0], std::strerror(errno));
  _exit(127);
}

void report(SupervisorReport::Event event, int wait_status) {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  const auto ms = [](timeval time) {
    return static_cast<double>(time.tv_sec) * 1e3 + static_cast<double>(time.tv_usec) / 1e3;
  };
  const SupervisorReport message{event, wait_status, ms(usage.ru_utime) + ms(usage.ru_stime),
                                 static_cast<std::uint64_t>(usage.ru_maxrss) * 1024,
                                 static_cast<std::uint64_t>(usage.ru_inblock) * 512};
  send(lifeline, &message, sizeof message, MSG_NOSIGNAL);
}

void signal_tree(int number) {
  for (const pid_t process : descendants_of(getpid())) kill(process, number);
}

// Returns whether any child is left.
bool reap(pid_t program) {
  for (;;) {
    int status = 0;
    const pid_t ended = waitpid(-1, &status, WNOHANG);
    if (ended <= 0) return ended == 0;
    if (ended == program) report(SupervisorReport::Event::program_ended, status);
  }
}

int run(const char* folder, const char* cores, pid_t network, char** command) {
  // Orphans come to us, so even a daemon stays in the tree.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  sigset_t child_ended;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  const int children = signalfd(-1, &child_ended, SFD_CLOEXEC);
  const pid_t program = fork();
  if (program < 0) return 1;
  if (program == 0) become(folder, cores, network, command);

  for (bool is_killing = false; reap(program);) {
    if (is_killing) signal_tree(SIGKILL);
    std::array<pollfd, 2> sources{{{children, POLLIN, 0}, {is_killing ? -1 : lifeline, POLLIN, 0}}};
    poll(sources.data(), sources.size(), is_killing ? 10 : -1);
    signalfd_siginfo info{};
    if (sources[0].revents != 0 && read(children, &info, sizeof info) < 0) is_killing = true;
    if (sources[1].revents == 0) continue;
    if (char byte = 0; read(lifeline, &byte, 1) == 1) {
      signal_tree(SIGTERM);
    } else {
      is_killing = true;
    }
  }
  report(SupervisorReport::Event::tree_ended, 0);
  return 0;
}

int remove_when_released(const char* folder) {
  const int lock = open(folder, O_RDONLY | O_DIRECTORY);
  flock(lock, LOCK_SH);
  for (char byte = 0; read(lifeline, &byte, 1) > 0;) {
  }
  // Where ranks share the folder, the last one removes it.
  flock(lock, LOCK_UN);
  if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return 0;
  // Other supervisors may still be ending the programs that write there.
  for (int attempt = 0; attempt < 100; ++attempt) {
    std::error_code error;
    std::filesystem::remove_all(folder, error);
    if (!error) return 0;
    usleep(50'000);
  }
  return 1;
}

}  // namespace
}  // namespace triplemill::exec

int main(int argc, char** argv) try {
  using namespace triplemill::exec;
  const std::string_view mode = argc > 1 && fcntl(lifeline, F_GETFD) >= 0 ? argv[1] : "";
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  std::signal(SIGCHLD, SIG_DFL);
  close_inherited_descriptors();
  if (mode == "run" && argc > 5) return run(argv[2], argv[3], std::stoi(argv[4]), argv + 5);
  if (mode == "network" && argc == 2) return serve_network();
  if (mode == "remove" && argc == 3) return remove_when_released(argv[2]);
  std::fputs("This is a helper of triplemill, which starts it when it is needed.\n", stderr);
  return 2;
} catch (const std::exception& error) {
  std::fprintf(stderr, "supervisor: %s\n", error.what());
  return 1;
}

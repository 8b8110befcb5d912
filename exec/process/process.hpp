// A program and all that it starts, run under a supervisor so that nothing outlives this object.
#pragma once

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "exec/process/meter.hpp"
#include "io/base/clock.hpp"
#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::exec {

using Cores = std::vector<int>;

struct Command {
  io::Strings arguments;
  io::Path folder = "/";
  io::Path input = "/dev/null";
  /// Both are appended to, and may be the same file.
  io::Path output = "/dev/null";
  io::Path errors = "/dev/null";
  /// Added to the rank's environment, from which those of MPI and Slurm are removed.
  std::map<std::string, std::string> environment;
  /// Empty: those of the rank.
  Cores cores;
  /// The id of a NetworkNamespace to run in, or 0.
  pid_t network = 0;
};

struct Exit {
  int wait_status = 0;

  [[nodiscard]] bool succeeded() const { return wait_status == 0; }
  [[nodiscard]] bool was_signalled() const;
  /// Also if it says so by its status, as shells and Java do.
  [[nodiscard]] bool was_ended_by(int signal) const;
  /// "exited with status 3", "was ended by signal 9 (Killed)"
  [[nodiscard]] std::string describe() const;
};

/// A running supervisor. Destroying it lets the supervisor clean up, and waits until it has.
class Supervisor {
 public:
  /// Of `command`, only the files and the environment are used.
  Supervisor(io::Strings arguments, const Command& command);
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  ~Supervisor();

  [[nodiscard]] pid_t id() const { return id_; }
  [[nodiscard]] int socket() const { return socket_.get(); }

 private:
  pid_t id_ = 0;
  io::Descriptor socket_;
};

class Process {
 public:
  Process(const Command& command, Meter& meter);
  ~Process();

  /// How the program itself ended, or nothing if it has not by the deadline.
  std::optional<Exit> wait(Deadline deadline);
  /// Like wait, but a program that exits with 0 and leaves a daemon has not ended.
  std::optional<Exit> wait_for_server_end(Deadline deadline);
  /// Sends SIGTERM to the tree and waits for its end. Returns nothing if it has not ended by the
  /// deadline. What is left dies with this object.
  std::optional<Exit> terminate(Deadline deadline);

 private:
  template <class Condition>
  bool wait_until(Deadline deadline, Condition condition);
  void receive_report();

  Supervisor supervisor_;
  Meter& meter_;
  std::optional<Exit> exit_;
  bool tree_has_ended_ = false;
};

/// Whether the name leads to a program, by PATH unless it holds a slash.
bool is_program(const std::string& name);

}  // namespace triplemill::exec

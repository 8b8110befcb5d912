// Runs what {remote_shell} asks of this node, as part of the system: measured, and ended with it.
#pragma once

#include <list>

#include "exec/driver/system.hpp"
#include "exec/process/process.hpp"
#include "io/text/json.hpp"

namespace triplemill::jobs {

class ShellCommands {
 public:
  /// The commands get the folder and the environment of the system's steps.
  ShellCommands(const exec::System& system, const exec::Bindings& bindings, exec::Cores cores,
                exec::Meter& meter, int first_rank);

  /// Starts the "command" of a letter. One that has only an "id" kills that command.
  void take(const io::Json& letter);
  /// Sends the status and the output of each that has ended. As with ssh, its daemons stay.
  void report_ended();
  /// True while a remote shell waits for one of them.
  [[nodiscard]] bool is_awaited() const;

 private:
  struct Running {
    Running(std::string name, const exec::Command& command, exec::Meter& meter)
        : id(std::move(name)), output(command.output), process(command, meter) {}

    std::string id;
    io::Path output;
    exec::Process process;
    bool is_reported = false;
  };

  exec::Command command_;
  exec::Meter& meter_;
  int first_rank_;
  std::list<Running> running_;
};

}  // namespace triplemill::jobs

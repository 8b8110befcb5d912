#include "jobs/nodes/shell_commands.hpp"

#include <nlohmann/json.hpp>
#include <sys/wait.h>

#include "exec/driver/step_runner.hpp"
#include "jobs/nodes/shell_protocol.hpp"
#include "jobs/ranks/mailbox.hpp"

namespace triplemill::jobs {

ShellCommands::ShellCommands(const exec::System& system, const exec::Bindings& bindings,
                             exec::Cores cores, exec::Meter& meter, int first_rank)
    : command_{.folder = bindings.values.at("scratch"), .cores = std::move(cores)},
      meter_(meter),
      first_rank_(first_rank) {
  command_.environment["TMPDIR"] = command_.folder / ".triplemill/tmp";
  for (const auto& [name, value] : system.environment)
    command_.environment[name] = value.expand(bindings);
}

void ShellCommands::take(const io::Json& letter) {
  const std::string id = letter["id"];
  if (!letter.contains("command")) {
    running_.remove_if([&](const Running& one) { return one.id == id && !one.is_reported; });
    return;
  }
  exec::Command command = command_;
  command.arguments = {"sh", "-c", letter["command"]};
  command.output = command.errors = command.folder / ".triplemill" / ("shell-" + id);
  running_.emplace_back(id, command, meter_);
}

void ShellCommands::report_ended() {
  for (auto one = running_.begin(); one != running_.end();) {
    const std::optional<exec::Exit> exit = one->process.wait(exec::Clock::now());
    if (exit && !std::exchange(one->is_reported, true)) {
      const int status = exit->was_signalled() ? 128 + WTERMSIG(exit->wait_status)
                                               : WEXITSTATUS(exit->wait_status);
      const std::string output = exec::part_of(
          one->output, -static_cast<std::streamoff>(most_shell_bytes), most_shell_bytes);
      send_letter(first_rank_, Topic::shell,
                  {{"id", one->id}, {"status", status}, {"output", output}});
      remove(one->output);
    }
    const bool is_gone = exit && one->process.wait_for_server_end(exec::Clock::now());
    one = is_gone ? running_.erase(one) : std::next(one);
  }
}

bool ShellCommands::is_awaited() const {
  return !std::ranges::all_of(running_, &Running::is_reported);
}

}  // namespace triplemill::jobs

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>

#include "io/base/log.hpp"
#include "jobs/cli/command_line.hpp"
#include "jobs/ranks/failure.hpp"
#include "slurm/script.hpp"

namespace {

using namespace triplemill;

// Or a shard would get the number of a closed standard error, and messages would be written into
// it.
void occupy_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

int report_failure() {
  const io::Error error = jobs::current_failure();
  io::note("triplemill: {}", error.what());
  return static_cast<int>(error.status());
}

// An interactive job of several tasks looks like a launch, but no other rank would ever come.
bool wants_other_ranks(int argc, const char* const* argv) {
  return argc < 3 || std::string_view(argv[1]) != "slurm" || std::string_view(argv[2]) == "measure";
}

// Programs that we start must not write to it.
io::Path take_status_file() {
  const char* named = std::getenv(slurm::status_variable);
  io::Path file = named == nullptr ? "" : named;
  unsetenv(slurm::status_variable);
  return file;
}

// The error is printed before the other ranks end, because a launcher may then kill this one.
int lead(jobs::Channel& channel, int argc, const char* const* argv, const io::Path& status_file) {
  jobs::Scheduler scheduler(channel);
  int status = 0;
  try {
    jobs::run_command_line(scheduler, argc, argv);
  } catch (...) {
    status = report_failure();
  }
  // If this fails, the job goes by its launcher's status.
  if (!status_file.empty()) std::ofstream(status_file) << status << '\n';
  channel.set_exit_status(status);
  scheduler.dismiss();
  return status;
}

}  // namespace

int main(int argc, char** argv) try {
  occupy_closed_streams();
  const io::Path status_file = take_status_file();
  jobs::Channel channel(wants_other_ranks(argc, argv));
  if (channel.rank() == 0) return lead(channel, argc, argv, status_file);
  jobs::serve(channel);
  return 0;
} catch (...) {
  return report_failure();
}

#include <fcntl.h>
#include <unistd.h>

#include "io/base/log.hpp"
#include "jobs/cli/command_line.hpp"
#include "jobs/ranks/failure.hpp"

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

// The error is printed before the other ranks end, because a launcher may then kill this one.
int lead(jobs::Channel& channel, int argc, const char* const* argv) {
  jobs::Scheduler scheduler(channel);
  int status = 0;
  try {
    jobs::run_command_line(scheduler, argc, argv);
  } catch (...) {
    status = report_failure();
  }
  scheduler.dismiss();
  return status;
}

}  // namespace

int main(int argc, char** argv) try {
  occupy_closed_streams();
  jobs::Channel channel;
  if (channel.rank() == 0) return lead(channel, argc, argv);
  jobs::serve(channel);
  return 0;
} catch (...) {
  return report_failure();
}

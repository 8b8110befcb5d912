#include "io/base/stop.hpp"

#include <atomic>
#include <csignal>

namespace triplemill::io {
namespace {

std::atomic<bool> requested{false};

}  // namespace

void stop_on_signals() {
  std::signal(SIGPIPE, SIG_IGN);  // Work goes on though nobody reads its progress.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // Under nohup.
    action.sa_handler = [](int) { request_stop(); };
    action.sa_flags = SA_RESTART;
    sigaction(signal, &action, nullptr);
  }
}

void request_stop() { requested = true; }

bool stop_requested() { return requested; }

void throw_if_stop_requested() {
  if (requested) throw Stopped();
}

}  // namespace triplemill::io

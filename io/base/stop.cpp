#include "io/base/stop.hpp"

#include <atomic>
#include <csignal>

namespace triplemill::io {
namespace {

std::atomic<bool> requested{false};
thread_local std::stop_token requested_of_thread;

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

void stop_thread_with(std::stop_token token) { requested_of_thread = std::move(token); }

bool stop_requested() { return requested || requested_of_thread.stop_requested(); }

void throw_if_stop_requested() {
  if (stop_requested()) throw Stopped();
}

}  // namespace triplemill::io

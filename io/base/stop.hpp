// A process-wide request to stop early, which long loops look at.
#pragma once

#include <stop_token>

#include "io/base/error.hpp"

namespace triplemill::io {

class Stopped : public Error {
 public:
  Stopped() : Error("stopped early; run the same command again to finish", ExitStatus::resumable) {}
};

/// From now on SIGINT, SIGTERM, SIGHUP and SIGUSR1 ask for a stop and do not end the process.
void stop_on_signals();
void request_stop();
/// From now on the calling thread alone is also asked to stop once the token is.
void stop_thread_with(std::stop_token token);
bool stop_requested();
void throw_if_stop_requested();

}  // namespace triplemill::io

// What passes between the program remote-shell and the rank on a system's first node.
//
// The request is one packet: the host, a zero byte and the command. The reply is one packet too:
// the exit status as a byte, and the end of the output. Closing the socket before that kills the
// command.
#pragma once

#include <sys/socket.h>
#include <sys/un.h>

#include <cstddef>
#include <string>

namespace triplemill::jobs {

inline constexpr std::size_t most_shell_bytes = 64 << 10;
/// As with ssh, this status says that the command could not be started.
inline constexpr int shell_failed = 255;

/// An address holds about a hundred bytes, so the socket is named through its open folder.
inline sockaddr_un address_in(int folder, const std::string& name) {
  sockaddr_un address{AF_UNIX};
  ("/proc/self/fd/" + std::to_string(folder) + '/' + name)
      .copy(&address.sun_path[0], sizeof address.sun_path - 1);
  return address;
}

}  // namespace triplemill::jobs

// Which addresses a system listens on, and a network namespace for one that cannot keep to
// loopback.
//
// A supervisor holds the namespace open and makes sockets in it, which it passes to the rank. So
// the rank talks to the system directly, and no relay is part of a timing.
#pragma once

#include <mutex>
#include <vector>

#include "exec/process/process.hpp"

namespace triplemill::exec {

/// It has a loopback interface and no other.
class NetworkNamespace {
 public:
  /// Throws io::Error where the kernel forbids it.
  NetworkNamespace();

  /// For Command::network.
  [[nodiscard]] pid_t id() const { return holder_.id(); }
  /// A TCP socket inside. It is closed, with errno set, if there is none. Any thread may call this.
  [[nodiscard]] io::Descriptor make_socket(int family) const;

 private:
  Supervisor holder_;
  mutable std::mutex mutex_;
};

struct ListeningAddress {
  /// Such as "127.0.0.1:80" or "[::]:80".
  std::string text;
  bool is_loopback = false;
};

/// The TCP addresses of these processes, each in its own namespace.
std::vector<ListeningAddress> listening_addresses(const std::vector<pid_t>& processes);

}  // namespace triplemill::exec

// Passes the requests of {remote_shell} on to the other nodes of a system, and their replies back.
#pragma once

#include <map>
#include <thread>
#include <vector>

#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::jobs {

/// It listens in a folder that only its user can enter, on a thread of its own.
class ShellService {
 public:
  /// A request may name a node by its name or by its address.
  ShellService(const io::Path& socket, std::vector<int> ranks, io::Strings names,
               io::Strings addresses);

 private:
  struct Client {
    io::Descriptor socket;
    /// Negative until its request has come.
    int rank = -1;
  };

  void serve(const std::stop_token& stop);
  /// Returns false if the client is done with.
  bool hear(const std::string& id, Client& client) const;

  std::vector<int> ranks_;
  io::Strings names_;
  io::Strings addresses_;
  io::Descriptor listener_;
  /// By the id of the command.
  std::map<std::string, Client> clients_;
  std::jthread thread_;
};

}  // namespace triplemill::jobs

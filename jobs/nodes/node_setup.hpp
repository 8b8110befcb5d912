// What a node needs before it can be one of several: an address and a folder.
#pragma once

#include <string>

#include "exec/process/scratch.hpp"

namespace triplemill::jobs {

/// The IPv4 address at which other nodes reach this one: that of the interface, or else the one
/// that the host's name stands for.
std::string node_address(const std::string& host, const std::string& interface);

/// A scratch folder with the same path on every node, since a launcher of MPI passes its paths on.
class NodeFolder {
 public:
  /// Refuses a parent that is on a file system which the nodes share.
  NodeFolder(const io::Path& parent, const std::string& run_id, const std::string& host);

  [[nodiscard]] const io::Path& path() const { return folder_.path(); }

 private:
  exec::ScratchFolder folder_;
};

}  // namespace triplemill::jobs

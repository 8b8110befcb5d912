// Folders and ports that no other rank or study on the node has.
#pragma once

#include <cstdint>

#include "exec/process/process.hpp"
#include "io/base/file.hpp"

namespace triplemill::exec {

/// Expands the variables in `wanted`. An empty one means $TMPDIR, or else /tmp. $TRIPLEMILL_SCRATCH
/// overrides all of these.
io::Path scratch_parent(const io::Path& wanted);

/// Only its user can enter it. It is removed with this object, also when the process is killed.
class ScratchFolder {
 public:
  /// It is made in `scratch_parent(parent)`.
  explicit ScratchFolder(const io::Path& parent = {});
  /// The ranks of a node that give one `name` share the folder, until the last of them has ended.
  ScratchFolder(const io::Path& parent, const std::string& name);

  [[nodiscard]] const io::Path& path() const { return path_; }

 private:
  io::Path path_;
  Supervisor remover_;
};

/// Removes what the folder holds, creating it if need be.
void make_empty_folder(const io::Path& folder);

/// A free TCP port on loopback that no other triplemill takes while this object lives.
class Port {
 public:
  Port();
  static std::optional<Port> if_free(std::uint16_t number);

  [[nodiscard]] std::uint16_t number() const { return number_; }

 private:
  Port(std::uint16_t number, io::Descriptor claim) : number_(number), claim_(std::move(claim)) {}

  std::uint16_t number_ = 0;
  io::Descriptor claim_;
};

}  // namespace triplemill::exec

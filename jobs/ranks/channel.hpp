// Messages between ranks through Boost.MPI, without waiting. No other file calls MPI.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "io/text/json.hpp"

namespace triplemill::jobs {

/// Starts MPI only under a launcher with several ranks: for a lone process it would cost a third of
/// a second and could fail. Every call has to come from the thread that made the channel.
class Channel {
 public:
  /// A message that can go to many ranks without a copy for each.
  struct Packed {
    std::shared_ptr<const std::vector<std::uint8_t>> bytes;
    int tag = 0;
  };
  static Packed pack(const io::Json& message);

  /// If the other ranks are not wanted, they end here, and the first goes on alone.
  explicit Channel(bool wants_other_ranks = true);
  ~Channel();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  void send(int to, const io::Json& message) { send_packed(to, pack(message)); }
  void send_packed(int to, Packed message);
  /// False if no message is there. A rank that waited inside MPI would burn its core.
  bool receive(int& from, io::Json& message);
  /// Whether a message of ours is still on its way, and needs further calls to move on.
  bool is_sending();
  /// The status with which the process ends if MPI hangs as it shuts down.
  void set_exit_status(int status) { exit_status_ = status; }

 private:
  struct Connection;

  void finalize_together();

  int rank_ = 0;
  int size_ = 1;
  int exit_status_ = 0;
  /// Null without MPI.
  std::unique_ptr<Connection> connection_;
};

std::string mpi_version_text();

/// How the MPI library of this program is launched.
struct MpiLibrary {
  /// For srun's --mpi. Empty for the cluster's default.
  std::string srun_plugin;
  /// The others have Hydra as their mpirun.
  bool is_open_mpi = true;
};

MpiLibrary mpi_library();

}  // namespace triplemill::jobs

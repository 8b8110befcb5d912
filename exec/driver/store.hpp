// A store is a repository that outlives the system which loaded it. Its folder holds:
//
//     store.json    what it is; once it is loaded, the load's measurements and a list of its files
//     repository/   the system's own files
//     password      the value of {password}, which a system may have stored
//     in-use        the host and the time, renewed twice a second while a system may be writing
//
// A system changes its files even when it only answers queries, so they are listed anew after each
// use. A kill leaves `in-use` behind, and the store is then good if nothing is much newer than
// that.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "io/base/file.hpp"

namespace triplemill::exec {

struct StoreLabel {
  std::string system;
  std::string version;
  std::string dataset;
  /// Where and how it is loaded.
  std::string host;
  std::size_t cores = 0;
  double memory_bytes = 0;
};

/// What is known of a finished load.
struct Load {
  /// Tells this load from all others.
  std::string id;
  /// UTC, in ISO 8601.
  std::string finished;
  std::uint64_t lines = 0;
  std::map<std::string, double> measures;
  std::map<std::string, std::string> inputs;
};

/// Where a system is to keep its store.
struct StorePlace {
  io::Path folder;
  StoreLabel label;
  /// True if it outlives the study.
  bool is_kept = false;
  /// What the load may depend on without being known by it, such as a file that it reads. It gives
  /// their present values by name. They are stored only as salted checksums.
  std::function<std::map<std::string, std::string>()> inputs;
};

class Store {
 public:
  /// Waits while another process uses it. One whose files were changed counts as not loaded.
  explicit Store(StorePlace place);
  /// The system must have ended by now.
  ~Store();

  [[nodiscard]] bool is_loaded() const { return !load_.id.empty(); }
  [[nodiscard]] const Load& load() const { return load_; }
  /// That of the load, once there is one.
  [[nodiscard]] const StoreLabel& label() const { return label_; }
  [[nodiscard]] const StorePlace& place() const { return place_; }
  [[nodiscard]] io::Path repository() const;
  [[nodiscard]] std::string password() const;
  /// Makes the folder, and returns once the copy is on disk.
  void copy_repository(const io::Path& folder) const;

  /// Empties it for a new load.
  void clear();
  /// Takes it for loaded, once its files are on disk. The load gets its id and time here.
  void seal(Load load);
  /// From now on it no longer holds the dataset.
  void invalidate();

 private:
  void write_record() const;
  void start_heartbeat();
  [[nodiscard]] std::map<std::string, std::string> present_inputs() const;
  void warn_of_differences() const;

  StorePlace place_;
  StoreLabel label_;
  Load load_;
  io::Descriptor lock_;
  std::jthread heartbeat_;
};

struct ListedStore {
  /// That of its folder.
  std::string name;
  StoreLabel label;
  Load load;
  /// "loaded", "in use", "half loaded" or "changed".
  std::string state;
  double bytes = 0;
};

/// By name. What else the folder holds is passed over.
std::vector<ListedStore> list_stores(const io::Path& folder);
/// Fails if it is in use.
void remove_store(const io::Path& store);
/// What a user types for that.
std::string removal_command(const io::Path& store);

/// The size of the files in and below a folder, without the holes of sparse ones. NaN if
/// unreadable.
double folder_bytes(const io::Path& folder);

}  // namespace triplemill::exec

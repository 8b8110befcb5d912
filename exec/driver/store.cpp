#include "exec/driver/store.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmath>
#include <condition_variable>
#include <fstream>
#include <mutex>
#include <optional>

#include "exec/process/page_cache.hpp"
#include "exec/process/scratch.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/results/table.hpp"
#include "io/text/display.hpp"
#include "io/text/json.hpp"

namespace triplemill::exec {
namespace {

using namespace std::chrono_literals;

constexpr int store_version = 1;
constexpr std::string_view record_name = "store.json";
constexpr std::string_view repository_name = "repository";
constexpr std::string_view marker_name = "in-use";
constexpr auto heartbeat_interval = 500ms;
// A busy disk can hold up the heartbeat while the system still writes.
constexpr std::int64_t grace_ns = 5'000'000'000;

std::int64_t nanoseconds(const timespec& time) {
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

/// Also for the folder itself. Returns false if it cannot be read.
template <class Action>
bool for_each_entry(const io::Path& folder, Action action) {
  struct stat info {};
  if (stat(folder.c_str(), &info) == 0) action(folder, info);
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator entry(folder, error);
       !error && entry != end(entry); entry.increment(error)) {
    if (lstat(entry->path().c_str(), &info) == 0) action(entry->path(), info);
  }
  return !error;
}

// Sizes and times of modification survive `cp -a` and `rsync -a`, so a store can be moved.
std::map<std::string, std::string> files_of(const io::Path& repository) {
  std::map<std::string, std::string> files;
  for_each_entry(repository, [&](const io::Path& path, const struct stat& info) {
    if (!S_ISREG(info.st_mode)) return;
    files[io::excerpt(path.lexically_relative(repository).native(), 4096)] =
        fmt::format("{} {}", info.st_size, nanoseconds(info.st_mtim));
  });
  return files;
}

struct Heartbeat {
  std::string host;
  /// By the clock of the file system, as the files' times are. A copy of the marker keeps it.
  std::int64_t time_ns = 0;
  /// Other nodes may see this change before they see the content change.
  std::int64_t modified_ns = 0;
};

// Opening makes a network file system ask its server.
std::optional<Heartbeat> last_heartbeat(const io::Path& store) {
  std::ifstream marker(store / marker_name);
  struct stat info {};
  if (!marker || stat((store / marker_name).c_str(), &info) != 0) return std::nullopt;
  Heartbeat heartbeat{.modified_ns = nanoseconds(info.st_mtim)};
  marker >> heartbeat.time_ns >> heartbeat.host;
  return heartbeat;
}

void beat(int marker, const std::string& host) {
  struct stat info {};
  if (futimens(marker, nullptr) != 0 || fstat(marker, &info) != 0) return;
  const std::string text = fmt::format("{} {}\n", nanoseconds(info.st_mtim), host);
  std::ignore = pwrite(marker, text.data(), text.size(), 0);
}

struct StoreRecord {
  StoreLabel label;
  Load load;
  std::map<std::string, std::string> files;
};

// One that cannot be read says that nothing is loaded.
StoreRecord read_record(const io::Path& store) try {
  const io::Path file = store / record_name;
  if (!exists(file)) return {};
  const io::Json json = io::Json::parse(io::read_bytes(file));
  if (json.at("format_version").get<int>() > store_version) {
    io::refuse("{} has format version {}, and this triplemill reads up to {}; use a newer one",
               file.string(), json["format_version"].dump(), store_version);
  }
  StoreRecord record{{json.at("system"), json.at("version"), json.at("dataset"), json.at("host"),
                      json.at("cores"), json.at("memory_bytes")}};
  if (!json.contains("load")) return record;
  const io::Json& load = json["load"];
  record.load = {load.at("id"), load.at("finished"), load.at("lines"), load.at("measures"),
                 load.at("inputs")};
  record.files = json.at("files");
  return record;
} catch (const io::Json::exception&) {
  io::warn("{} is damaged, so its store counts as not loaded", (store / record_name).string());
  return {};
}

/// The first file that someone else has changed, added or removed, if any.
std::optional<std::string> changed_file(const io::Path& store, const StoreRecord& record) {
  const io::Path repository = store / repository_name;
  const auto files = files_of(repository);
  if (files == record.files && !files.empty()) return std::nullopt;
  std::optional<std::string> changed;
  if (const auto heartbeat = last_heartbeat(store); heartbeat && !files.empty()) {
    for_each_entry(repository, [&](const io::Path& path, const struct stat& info) {
      if (nanoseconds(info.st_mtim) > heartbeat->time_ns + grace_ns) changed = path;
    });
    return changed;
  }
  const auto [now, then] = std::ranges::mismatch(files, record.files);
  if (now == files.end()) return then == record.files.end() ? repository : repository / then->first;
  return repository / (then == record.files.end() ? now->first : std::min(now->first, then->first));
}

/// Closed if another process has the lock. A file system without locks gives it to all.
io::Descriptor try_lock(const io::Path& store) {
  io::Descriptor lock(open(store.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (lock.get() < 0 && errno != ENOENT) io::fail_with_errno("open", store);
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return io::Descriptor();
  // Whoever had it before may have removed the folder.
  struct stat info {};
  return fstat(lock.get(), &info) == 0 && info.st_nlink > 0 ? std::move(lock) : io::Descriptor();
}

void pause_for(std::chrono::milliseconds length) {
  for (; length > 0ms; length -= 50ms) {
    io::throw_if_stop_requested();
    std::this_thread::sleep_for(50ms);
  }
}

// A lock may hold only within one node, and a killed rank's system needs a moment to end.
bool has_heartbeat(const io::Path& store, const std::string& host) {
  const auto before = last_heartbeat(store);
  if (!before) return false;
  pause_for(before->host == host ? 1000ms : 5000ms);
  const auto after = last_heartbeat(store);
  return after && after->modified_ns != before->modified_ns;
}

io::Descriptor wait_for_store(const StorePlace& place) {
  for (bool has_said = false;; pause_for(100ms)) {
    io::make_folder(place.folder);
    io::Descriptor lock = try_lock(place.folder);
    if (lock.get() >= 0 && !has_heartbeat(place.folder, place.label.host)) return lock;
    io::set_phase({"waiting for its store, which is in use"});
    if (place.is_kept && !std::exchange(has_said, true))
      io::note("waiting for {}, which is in use", place.folder.string());
  }
}

}  // namespace

Store::Store(StorePlace place)
    : place_(std::move(place)), label_(place_.label), lock_(wait_for_store(place_)) {
  const io::Path& folder = place_.folder;
  io::remove_partial_files(folder);
  if (StoreRecord record = read_record(folder); !record.load.id.empty()) {
    auto changed = changed_file(folder, record);
    if (!exists(folder / "password")) changed = folder / "password";
    if (changed) {
      io::warn("{} has changed since {} last used it, so the store is loaded anew", *changed,
               label_.system);
    } else {
      label_ = std::move(record.label);
      load_ = std::move(record.load);
    }
  }
  if (is_loaded() && place_.is_kept) warn_of_differences();
  write_record();
  start_heartbeat();
}

void Store::start_heartbeat() {
  const io::Path path = place_.folder / marker_name;
  io::Descriptor marker(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  if (marker.get() < 0) io::fail_with_errno("create", path);
  beat(marker.get(), place_.label.host);
  fsync(marker.get());
  io::sync_folder(place_.folder);
  heartbeat_ = std::jthread([marker = std::move(marker),
                             host = place_.label.host](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any wake;
    while (!wake.wait_for(lock, stop, heartbeat_interval, [&] { return stop.stop_requested(); }))
      beat(marker.get(), host);
  });
}

std::map<std::string, std::string> Store::present_inputs() const {
  std::map<std::string, std::string> inputs;
  if (place_.inputs) inputs = place_.inputs();
  const std::string salt = password();
  for (auto& [name, value] : inputs) value = io::checksum(value.insert(0, salt));
  return inputs;
}

void Store::warn_of_differences() const {
  const StoreLabel& now = place_.label;
  if (label_.cores != now.cores || std::abs(label_.memory_bytes / now.memory_bytes - 1) > 0.05) {
    io::warn(
        "{} was loaded with {} and {} of memory, and this study gives {} and {}; the load's "
        "measurements are from then",
        place_.folder.string(), io::counted(label_.cores, "core"),
        io::byte_size(label_.memory_bytes), io::counted(now.cores, "core"),
        io::byte_size(now.memory_bytes));
  }
  for (const auto& [name, value] : present_inputs()) {
    const auto then = load_.inputs.find(name);
    if (then == load_.inputs.end() || then->second == value) continue;
    io::warn(
        "{} has changed since {} loaded its store; if that changes the load, remove the store with "
        "`{}`",
        name, now.system, removal_command(place_.folder));
  }
}

Store::~Store() {
  try {
    if (is_loaded() && place_.is_kept) sync_files(repository());
    write_record();
    unlink((place_.folder / marker_name).c_str());
  } catch (const std::exception&) {
    return;  // The marker stays, as after a kill.
  }
}

io::Path Store::repository() const { return place_.folder / repository_name; }

std::string Store::password() const { return io::read_bytes(place_.folder / "password"); }

void Store::copy_repository(const io::Path& folder) const {
  using enum std::filesystem::copy_options;
  io::set_phase({"copying its store"});
  std::error_code error;
  copy(repository(), folder, recursive | copy_symlinks, error);
  errno = error.value();
  if (error) io::fail_with_errno("copy the store to", folder);
  sync_files(folder);
}

void Store::write_record() const {
  io::Json json = {
      {"format_version", store_version},    {"system", label_.system}, {"version", label_.version},
      {"dataset", label_.dataset},          {"host", label_.host},     {"cores", label_.cores},
      {"memory_bytes", label_.memory_bytes}};
  if (is_loaded()) {
    json["load"] = {{"id", load_.id},
                    {"finished", load_.finished},
                    {"lines", load_.lines},
                    {"measures", load_.measures},
                    {"inputs", load_.inputs}};
    json["files"] = files_of(repository());
  }
  io::write_atomically(place_.folder / record_name, io::pretty(json));
  io::sync_folder(place_.folder);
}

void Store::invalidate() {
  load_ = {};
  label_ = place_.label;
  write_record();
}

void Store::clear() {
  invalidate();
  make_empty_folder(repository());
  io::File file = io::File::create(place_.folder / "password");
  chmod(file.path().c_str(), 0600);
  file.write(io::random_hex(32));
  file.sync();
}

void Store::seal(Load load) {
  sync_files(repository());
  io::sync_folder(repository());
  load_ = std::move(load);
  load_.id = io::random_hex(16);
  load_.inputs = present_inputs();
  load_.finished = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)));
  write_record();
}

std::vector<ListedStore> list_stores(const io::Path& folder) {
  std::vector<ListedStore> stores;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const io::Path& store = entry.path();
    std::error_code unreadable;
    if (!exists(store / record_name, unreadable)) continue;
    const io::Descriptor lock = try_lock(store);
    const StoreRecord record = read_record(store);
    if (record.label.system.empty() && !exists(store / "password")) continue;
    const std::string state = lock.get() < 0 || has_heartbeat(store, record.label.host) ? "in use"
                              : record.load.id.empty()      ? "half loaded"
                              : changed_file(store, record) ? "changed"
                                                            : "loaded";
    stores.push_back({store.filename(), record.label, record.load, state, folder_bytes(store)});
  }
  std::ranges::sort(stores, {}, &ListedStore::name);
  return stores;
}

void remove_store(const io::Path& store) {
  const io::Descriptor lock = try_lock(store);
  if (lock.get() < 0 || has_heartbeat(store, read_record(store).label.host))
    io::fail("{} is in use; wait for the study that uses it, or stop that", store.string());
  // If this is cut short, what is left is still listed, and is not taken for good.
  remove(store / marker_name);
  remove_all(store / repository_name);
  remove_all(store);
}

std::string removal_command(const io::Path& store) {
  return io::shell_command(
      {"triplemill", "stores", store.parent_path(), "--remove", store.filename()});
}

double folder_bytes(const io::Path& folder) {
  std::int64_t bytes = 0;
  const bool is_readable = for_each_entry(folder, [&](const io::Path&, const struct stat& info) {
    // TDB2's files are sparse, and many times larger than what they hold.
    if (S_ISREG(info.st_mode)) bytes += std::min<std::int64_t>(info.st_size, info.st_blocks * 512);
  });
  return is_readable ? static_cast<double>(bytes) : io::missing;
}

}  // namespace triplemill::exec

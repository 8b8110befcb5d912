#include "exec/process/pipe_feeder.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace triplemill::exec {
namespace {

using namespace std::chrono_literals;

constexpr int pipe_bytes = 1 << 20;

/// The reader has closed the pipe, or the feeder is ending.
struct ReaderGone : std::exception {};

// The name never goes missing, and whoever opens it from now on gets the new pipe.
void renew_pipe(const io::Path& path) {
  const io::Path fresh = path.parent_path() / ".pipe";
  unlink(fresh.c_str());
  if (mkfifo(fresh.c_str(), 0600) != 0 || ::rename(fresh.c_str(), path.c_str()) != 0)
    io::fail_with_errno("create the named pipe", path);
}

void wait_for_reader(int pipe, short events, int ms, const std::stop_token& stop) {
  pollfd target{pipe, events, 0};
  poll(&target, 1, ms);
  if ((target.revents & POLLERR) != 0 || stop.stop_requested()) throw ReaderGone();
}

void write_all(int pipe, std::string_view bytes, const std::stop_token& stop) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(pipe, bytes.data(), bytes.size());
    if (count > 0) bytes.remove_prefix(count);
    if (bytes.empty()) return;
    wait_for_reader(pipe, POLLOUT, 50, stop);
    // A full pipe would otherwise wake us for each page that the reader takes.
    if (count < 0) std::this_thread::sleep_for(1ms);
  }
}

bool is_empty(int pipe) {
  int unread = 0;
  return ioctl(pipe, FIONREAD, &unread) != 0 || unread == 0;
}

}  // namespace

PipeFeeder::PipeFeeder(const std::vector<PipedFile>& files, std::function<void(double)> on_progress)
    : files_(files),
      on_progress_(std::move(on_progress)),
      was_opened_(files.size()),
      was_read_(files.size()) {
  for (const PipedFile& file : files) renew_pipe(file.path);
  if (files.empty()) return;
  watcher_ = std::jthread([this](const std::stop_token& stop) {
    try {
      watch(stop);
    } catch (...) {
      keep_failure();
    }
  });
}

PipeFeeder::~PipeFeeder() { end_threads(); }

void PipeFeeder::end_threads() {
  watcher_ = {};
  writers_.clear();
  // A later reader then fails, and does not wait for ever.
  for (const PipedFile& file : files_) unlink(file.path.c_str());
}

void PipeFeeder::keep_failure() {
  const std::scoped_lock lock(mutex_);
  if (!failure_) failure_ = std::current_exception();
}

// The kernel does not announce a reader that waits for a writer, and a dataset can have too many
// shards to hold all open. So the likely next files are tried often, and all others in turn.
void PipeFeeder::watch(const std::stop_token& stop) {
  constexpr std::size_t likely = 4;
  constexpr std::size_t in_turn = 8;
  double all_bytes = 0;
  for (const PipedFile& file : files_) all_bytes += static_cast<double>(file.bytes);
  for (std::size_t next = 0, turn = 0; !stop.stop_requested();) {
    while (next < files_.size() && was_opened_[next]) ++next;
    for (std::size_t i = next; i < std::min(next + likely, files_.size()); ++i) serve_if_opened(i);
    for (std::size_t i = 0; i < std::min(in_turn, files_.size()); ++i)
      serve_if_opened(turn++ % files_.size());
    writers_.remove_if([](const Writer& writer) { return writer.has_ended.load(); });
    on_progress_(std::min(1.0, static_cast<double>(written_bytes_) / std::max(1.0, all_bytes)));
    const bool awaits_reader = writers_.empty() && next < files_.size();
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, stop, awaits_reader ? 500us : 20'000us, [&] {
      return std::ranges::any_of(writers_,
                                 [](const Writer& writer) { return writer.has_ended.load(); });
    });
  }
}

void PipeFeeder::serve_if_opened(std::size_t index) {
  io::Descriptor pipe(open(files_[index].path.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC));
  if (pipe.get() < 0) return;
  renew_pipe(files_[index].path);
  fcntl(pipe.get(), F_SETPIPE_SZ, pipe_bytes);
  was_opened_[index] = true;
  Writer& writer = writers_.emplace_back();
  writer.thread = std::jthread(
      [this, index, &writer, pipe = std::move(pipe)](const std::stop_token& stop) mutable {
        write(index, pipe.get(), stop);
        pipe = io::Descriptor();
        const std::scoped_lock lock(mutex_);
        writer.has_ended = true;
        wake_.notify_one();
      });
}

void PipeFeeder::write(std::size_t index, int pipe, const std::stop_token& stop) try {
  files_[index].write([&](std::string_view bytes) {
    write_all(pipe, bytes, stop);
    written_bytes_ += bytes.size();
  });
  for (auto pause = 100us; !is_empty(pipe); pause = std::min(2 * pause, 2000us)) {
    wait_for_reader(pipe, 0, 0, stop);
    std::this_thread::sleep_for(pause);
  }
  const std::scoped_lock lock(mutex_);
  was_read_[index] = true;
} catch (const ReaderGone&) {
  return;  // It may only have looked at the start, and come again.
} catch (...) {
  keep_failure();
}

io::Path PipeFeeder::finish() {
  end_threads();
  if (failure_) std::rethrow_exception(failure_);
  const auto unread = std::find(was_read_.begin(), was_read_.end(), false);
  return unread == was_read_.end() ? io::Path() : files_[unread - was_read_.begin()].path;
}

}  // namespace triplemill::exec

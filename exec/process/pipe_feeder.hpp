// Named pipes that stand in for files, so that a loader reads text which is never on a disk.
// They can be opened in any order, several at once, and more than once.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "io/base/file.hpp"

namespace triplemill::exec {

struct PipedFile {
  io::Path path;
  std::uint64_t bytes = 0;
  /// Gives the content. It is called on a thread of its own for each reader.
  std::function<void(const io::ByteSink&)> write;
};

class PipeFeeder {
 public:
  /// Makes the pipes, and serves them for as long as this object lives. `on_progress` gets the
  /// share of all bytes that has been read.
  PipeFeeder(const std::vector<PipedFile>& files, std::function<void(double)> on_progress);
  ~PipeFeeder();

  /// Ends the serving, and throws what any content has thrown. Returns the first file that no
  /// reader has read to its end, or else an empty path.
  io::Path finish();

 private:
  struct Writer {
    std::atomic<bool> has_ended = false;
    std::jthread thread;
  };

  void watch(const std::stop_token& stop);
  void serve_if_opened(std::size_t index);
  void write(std::size_t index, int pipe, const std::stop_token& stop);
  void keep_failure();
  void end_threads();

  const std::vector<PipedFile>& files_;
  std::function<void(double)> on_progress_;
  std::atomic<std::uint64_t> written_bytes_ = 0;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::vector<bool> was_opened_, was_read_;
  std::exception_ptr failure_;
  std::list<Writer> writers_;
  std::jthread watcher_;
};

}  // namespace triplemill::exec

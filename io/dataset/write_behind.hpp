// Writes on a second thread, while the first makes the next bytes.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>

#include "io/codec/compression.hpp"

namespace triplemill::io {

/// Passes bytes on unchanged and in order. What the sink throws comes out of a later call.
class WriteBehind final : public Codec {
 public:
  explicit WriteBehind(ByteSink sink);

  std::span<char> buffer() override;
  void write(std::string_view bytes) override;
  void finish() override;

 private:
  void wait_until_at_most(std::size_t buffers);
  void work(const std::stop_token& stop);

  ByteSink sink_;
  /// Buffers that are used in turn.
  std::unique_ptr<char[]> ring_;
  std::size_t next_ = 0;
  std::mutex mutex_;
  std::condition_variable_any has_changed_;
  std::deque<std::string_view> waiting_;
  std::exception_ptr failure_;
  std::jthread thread_;
};

}  // namespace triplemill::io

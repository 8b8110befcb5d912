#include "io/dataset/write_behind.hpp"

namespace triplemill::io {
namespace {

constexpr std::size_t buffer_bytes = 512 << 10;
constexpr std::size_t ring_buffers = 8;

}  // namespace

WriteBehind::WriteBehind(ByteSink sink)
    : sink_(std::move(sink)),
      ring_(std::make_unique_for_overwrite<char[]>(ring_buffers * buffer_bytes)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

std::span<char> WriteBehind::buffer() {
  wait_until_at_most(ring_buffers - 1);
  return {&ring_[next_ * buffer_bytes], buffer_bytes};
}

void WriteBehind::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::span<char> free = buffer();
    const std::string_view part = bytes.substr(0, free.size());
    if (part.data() != free.data()) part.copy(free.data(), part.size());
    bytes.remove_prefix(part.size());
    next_ = (next_ + 1) % ring_buffers;
    const std::scoped_lock lock(mutex_);
    waiting_.emplace_back(free.data(), part.size());
    has_changed_.notify_all();
  }
}

void WriteBehind::finish() { wait_until_at_most(0); }

void WriteBehind::wait_until_at_most(std::size_t buffers) {
  std::unique_lock lock(mutex_);
  has_changed_.wait(lock, [&] { return failure_ || waiting_.size() <= buffers; });
  if (failure_) std::rethrow_exception(failure_);
}

void WriteBehind::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!failure_ && has_changed_.wait(lock, stop, [&] { return !waiting_.empty(); })) {
    const std::string_view bytes = waiting_.front();
    lock.unlock();
    std::exception_ptr failure;
    try {
      sink_(bytes);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    failure_ = failure;
    waiting_.pop_front();
    // To wake the other thread for each buffer would slow this one, which sets the pace.
    if (failure_ || waiting_.size() <= ring_buffers / 4) has_changed_.notify_all();
  }
}

}  // namespace triplemill::io

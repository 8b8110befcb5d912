#include "jobs/ranks/task_thread.hpp"

#include "io/base/activity_timer.hpp"
#include "io/base/stop.hpp"
#include "jobs/ranks/failure.hpp"
#include "jobs/ranks/mailbox.hpp"

namespace triplemill::jobs {

TaskThread::TaskThread(int rank, Worker worker)
    : rank_(rank),
      worker_(std::move(worker)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {
  set_letter_post([this](io::Json letter) {
    const std::scoped_lock lock(mutex_);
    replies_.push_back(std::move(letter));
    has_reply_.notify_one();
  });
}

void TaskThread::give(io::Json order) {
  const std::scoped_lock lock(mutex_);
  orders_.push_back(std::move(order));
  has_order_.notify_one();
}

std::optional<io::Json> TaskThread::wait_for_reply(std::chrono::microseconds patience) {
  std::unique_lock lock(mutex_);
  if (patience.count() > 0) has_reply_.wait_for(lock, patience, [&] { return !replies_.empty(); });
  if (replies_.empty()) return std::nullopt;
  io::Json reply = std::move(replies_.front());
  replies_.pop_front();
  return reply;
}

void TaskThread::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (has_order_.wait(lock, stop, [&] { return !orders_.empty(); })) {
    const io::Json order = std::move(orders_.front());
    orders_.pop_front();
    lock.unlock();
    io::Json reply = carry_out(order);
    reply["activities"] = io::take_activity_times();
    lock.lock();
    replies_.push_back(std::move(reply));
    has_reply_.notify_one();
  }
}

io::Json TaskThread::carry_out(const io::Json& order) {
  const io::ActivityTimer working(io::Activity::other);
  try {
    io::throw_if_stop_requested();
    if (order.contains("type")) {
      worker_ = nullptr;
      worker_ =
          TaskType::named(order["type"].get<std::string>()).make_worker(order["setup"], rank_);
    }
    return {{"result", worker_(order["task"])}};
  } catch (...) {
    const io::Error error = current_failure();
    io::request_stop();  // Any failure ends the command.
    return {{"error", error.what()}, {"status", error.status()}};
  }
}

}  // namespace triplemill::jobs

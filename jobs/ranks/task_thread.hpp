// Does a rank's tasks on a second thread, which leaves the first free for messages.
#pragma once

#include <nlohmann/json.hpp>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

#include "io/text/json.hpp"
#include "jobs/ranks/task_type.hpp"

namespace triplemill::jobs {

/// An order is {"task"}, with "type" and "setup" if it is the first from its source.
/// A reply is {"result", "activities"}, or else {"error", "status"}. The letters that a task sends
/// come in line with the replies.
class TaskThread {
 public:
  /// `worker` does the tasks until an order names a task type.
  explicit TaskThread(int rank, Worker worker = {});

  void give(io::Json order);
  std::optional<io::Json> wait_for_reply(std::chrono::microseconds patience);

 private:
  void work(const std::stop_token& stop);
  io::Json carry_out(const io::Json& order);

  int rank_;
  Worker worker_;
  std::mutex mutex_;
  std::condition_variable_any has_order_;
  std::condition_variable has_reply_;
  std::deque<io::Json> orders_;
  std::deque<io::Json> replies_;
  std::jthread thread_;
};

}  // namespace triplemill::jobs

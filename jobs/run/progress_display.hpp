// Shows what the ranks of a study are doing: in place on a terminal, and as occasional lines in a
// log.
#pragma once

#include <map>
#include <string>

#include "io/base/clock.hpp"
#include "io/base/log.hpp"

namespace triplemill::jobs {

class ProgressDisplay {
 public:
  ProgressDisplay() = default;
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { io::show_status_line(""); }

  /// `title` is such as "virtuoso on universities=100".
  void begin(int rank, std::string title);
  void set_phase(int rank, io::Phase phase);
  /// Returns how many milliseconds the rank's work took.
  double end(int rank);
  /// `waiting` is such as "3 instances", or empty if all have been handed out.
  void tick(const std::string& waiting);
  [[nodiscard]] bool is_due() const { return exec::Clock::now() >= due_; }

 private:
  struct Work {
    std::string title;
    io::Phase phase{"preparing"};
    exec::Clock::time_point began = exec::Clock::now();
    exec::Clock::time_point phase_began = began;

    [[nodiscard]] std::string describe() const;
  };

  std::map<int, Work> work_;
  std::size_t width_ = io::terminal_width();
  exec::Clock::time_point start_ = exec::Clock::now();
  exec::Deadline due_ = exec::in_seconds(width_ > 0 ? 1 : 10);
};

}  // namespace triplemill::jobs

// Progress and warnings: whole lines on standard error, and the phase that a process is in.
#pragma once

#include <fmt/format.h>

#include <cstddef>
#include <string>
#include <utility>

namespace triplemill::io {

/// What this process is working on. The scheduler passes it on to rank 0, which shows it.
struct Phase {
  /// Such as "loading".
  std::string name;
  /// Such as "12 runs left". It may be empty.
  std::string detail;
  /// The share of the phase that is done, or a negative number if that is not known.
  double done = -1;

  bool operator==(const Phase&) const = default;
};

/// Any thread may call these three.
void set_phase(Phase phase);
Phase current_phase();
/// Puts this text before the name of each phase, such as "the reference is ".
void set_phase_prefix(std::string prefix);

/// The columns of the terminal on which standard error ends up, or 0 if it goes to a log.
std::size_t terminal_width();
/// Keeps the text in the terminal's last line, below all notes, until it is replaced. An empty text
/// removes it.
void show_status_line(std::string text);

void write_note(const std::string& line);

template <class... Args>
void note(fmt::format_string<Args...> format, Args&&... args) {
  write_note(fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
void warn(fmt::format_string<Args...> format, Args&&... args) {
  note("warning: {}", fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace triplemill::io

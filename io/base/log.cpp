#include "io/base/log.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "io/base/file.hpp"

namespace triplemill::io {
namespace {

constexpr std::string_view erase_line = "\r\033[K";

std::mutex phase_mutex;
Phase phase_now;
std::string phase_prefix;
std::mutex status_mutex;
std::string status_line;

std::size_t width_of(int descriptor) {
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0) return 0;
  return size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void set_phase(Phase phase) {
  const std::scoped_lock lock(phase_mutex);
  phase_now = std::move(phase);
}

Phase current_phase() {
  const std::scoped_lock lock(phase_mutex);
  return {phase_prefix + phase_now.name, phase_now.detail, phase_now.done};
}

void set_phase_prefix(std::string prefix) {
  const std::scoped_lock lock(phase_mutex);
  phase_prefix = std::move(prefix);
}

std::size_t terminal_width() {
  const char* kind = std::getenv("TERM");
  if (kind != nullptr && std::string_view(kind) == "dumb") return 0;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return width_of(STDERR_FILENO);
  // A rank writes to a pipe, which mpirun copies to its own standard error.
  std::error_code unknown;
  const Path target = read_symlink(Path(fmt::format("/proc/{}/fd/2", getppid())), unknown);
  if (!target.native().starts_with("/dev/pts/")) return 0;
  return width_of(Descriptor(open(target.c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC)).get());
}

void show_status_line(std::string text) {
  const std::scoped_lock lock(status_mutex);
  if (text == status_line) return;
  status_line = std::move(text);
  std::fputs((std::string(erase_line) + status_line).c_str(), stderr);
}

// One write for the line, so that lines of several ranks do not mix.
void write_note(const std::string& line) {
  const std::scoped_lock lock(status_mutex);
  const std::string_view start = status_line.empty() ? "" : erase_line;
  std::fputs(fmt::format("{}{}\n{}", start, line, status_line).c_str(), stderr);
}

}  // namespace triplemill::io

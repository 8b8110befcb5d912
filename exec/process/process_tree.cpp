#include "exec/process/process_tree.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <ctime>
#include <map>
#include <sstream>
#include <string>

#include "io/base/owner.hpp"

namespace triplemill::exec {
namespace {

std::string folder_of(pid_t process) { return "/proc/" + std::to_string(process); }

// A process may end at any moment, so a failure is just an empty text.
std::string read_entry(const std::string& path) {
  std::string text;
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return text;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(descriptor, buffer.data(), buffer.size())) > 0;) {
    text.append(buffer.data(), count);
  }
  close(descriptor);
  return text;
}

std::vector<pid_t> numbered_entries(const std::string& folder) {
  std::vector<pid_t> numbers;
  const io::Owner<DIR, closedir> listing(opendir(folder.c_str()));
  while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) {
    const auto number = static_cast<pid_t>(std::strtol(entry->d_name, nullptr, 10));
    if (number > 0) numbers.push_back(number);
  }
  return numbers;
}

// `field` is numbered as in proc(5). The name before these fields may hold spaces and brackets.
std::istringstream stat_from_field(pid_t process, int field) {
  const std::string text = read_entry(folder_of(process) + "/stat");
  std::istringstream stream(text.substr(text.rfind(')') + 1));
  std::string skipped;
  for (int i = 3; i < field; ++i) stream >> skipped;
  return stream;
}

void add_listed_children(pid_t parent, std::vector<pid_t>& found) {
  const std::string tasks = folder_of(parent) + "/task/";
  for (const pid_t thread : numbered_entries(tasks)) {
    std::istringstream stream(read_entry(tasks + std::to_string(thread) + "/children"));
    for (pid_t child = 0; stream >> child;) found.push_back(child);
  }
}

std::map<pid_t, std::vector<pid_t>> children_of_every_process() {
  std::map<pid_t, std::vector<pid_t>> children;
  for (const pid_t process : numbered_entries("/proc")) {
    if (pid_t parent = 0; stat_from_field(process, 4) >> parent)
      children[parent].push_back(process);
  }
  return children;
}

std::uint64_t number_after(const std::string& text, const std::string& label) {
  const auto at = text.find(label);
  return at == std::string::npos ? 0 : std::strtoull(text.c_str() + at + label.size(), nullptr, 10);
}

std::uint64_t bytes_after(const std::string& status, const std::string& label) {
  return 1024 * number_after(status, label);
}

}  // namespace

std::vector<pid_t> descendants_of(pid_t root) {
  // Where the kernel does not list children, all processes have to be read.
  static const bool children_are_listed = access("/proc/thread-self/children", R_OK) == 0;
  std::map<pid_t, std::vector<pid_t>> children;
  if (!children_are_listed) children = children_of_every_process();
  std::vector<pid_t> found{root};
  for (std::size_t i = 0; i < found.size(); ++i) {
    const pid_t parent = found[i];
    if (children_are_listed) {
      add_listed_children(parent, found);
    } else {
      found.insert(found.end(), children[parent].begin(), children[parent].end());
    }
  }
  found.erase(found.begin());
  return found;
}

Memory memory_of(pid_t process) {
  const std::string status = read_entry(folder_of(process) + "/status");
  return {bytes_after(status, "\nVmRSS:"), bytes_after(status, "\nVmHWM:"),
          bytes_after(status, "\nRssAnon:") + bytes_after(status, "\nRssShmem:") +
              bytes_after(status, "\nVmSwap:")};
}

std::uint64_t proportional_held_bytes(pid_t process) {
  const std::string sums = read_entry(folder_of(process) + "/smaps_rollup");
  // Kernels before 5.3 do not tell the kinds of pages apart here.
  if (sums.find("\nPss_Anon:") == std::string::npos) return memory_of(process).held_bytes;
  return bytes_after(sums, "\nPss_Anon:") + bytes_after(sums, "\nPss_Shmem:") +
         bytes_after(sums, "\nSwapPss:");
}

std::uint64_t disk_read_bytes(pid_t process) {
  return number_after(read_entry(folder_of(process) + "/io"), "\nread_bytes:");
}

double own_cpu_ms(pid_t process) {
  clockid_t clock = 0;
  timespec time{};
  if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &time) != 0) return 0;
  return static_cast<double>(time.tv_sec) * 1e3 + static_cast<double>(time.tv_nsec) / 1e6;
}

double reaped_cpu_ms(pid_t process) {
  double user_ticks = 0;
  double system_ticks = 0;
  stat_from_field(process, 16) >> user_ticks >> system_ticks;
  return (user_ticks + system_ticks) * 1e3 / static_cast<double>(sysconf(_SC_CLK_TCK));
}

}  // namespace triplemill::exec

#include "exec/supervisor/network.hpp"

#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <string>

#include "exec/process/supervisor_protocol.hpp"

namespace triplemill::exec {
namespace {

bool write_to(const char* file, const std::string& text) {
  const int descriptor = open(file, O_WRONLY | O_CLOEXEC);
  return descriptor >= 0 && write(descriptor, text.data(), text.size()) >= 0 &&
         close(descriptor) == 0;
}

// Without privileges it takes a user namespace too, in which the user keeps their own ids.
bool leave_network() {
  const std::string user = std::to_string(geteuid());
  const std::string group = std::to_string(getegid());
  return unshare(CLONE_NEWNET) == 0 ||
         (unshare(CLONE_NEWUSER | CLONE_NEWNET) == 0 && write_to("/proc/self/setgroups", "deny") &&
          write_to("/proc/self/uid_map", user + ' ' + user + " 1") &&
          write_to("/proc/self/gid_map", group + ' ' + group + " 1"));
}

bool raise_loopback() {
  const int handle = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  ifreq request{};
  std::memcpy(&request.ifr_name, "lo", 3);
  request.ifr_flags = IFF_UP;
  return handle >= 0 && ioctl(handle, SIOCSIFFLAGS, &request) == 0 && close(handle) == 0;
}

void send_descriptor(int descriptor, int error) {
  iovec part{&error, sizeof error};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr message{};
  message.msg_iov = &part;
  message.msg_iovlen = 1;
  if (descriptor >= 0) {
    message.msg_control = control.data();
    message.msg_controllen = control.size();
    cmsghdr* header = CMSG_FIRSTHDR(&message);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    header->cmsg_len = CMSG_LEN(sizeof descriptor);
    std::memcpy(CMSG_DATA(header), &descriptor, sizeof descriptor);
  }
  sendmsg(lifeline, &message, MSG_NOSIGNAL);
}

bool enter(const std::string& file, int kind) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  return descriptor >= 0 && setns(descriptor, kind) == 0;
}

}  // namespace

int serve_network() {
  const int refusal = leave_network() && raise_loopback() ? 0 : errno;
  for (int family = 0; read(lifeline, &family, sizeof family) == sizeof family;) {
    const int made = refusal != 0 ? -1 : socket(family, SOCK_STREAM, 0);
    const int error = refusal != 0 ? refusal : errno;
    send_descriptor(made, made < 0 ? error : 0);
    if (made >= 0) close(made);
  }
  return 0;
}

bool enter_network_of(pid_t holder) {
  const std::string folder = "/proc/" + std::to_string(holder) + "/ns/";
  std::error_code no_user_namespaces;
  const bool has_other_users =
      std::filesystem::read_symlink(folder + "user", no_user_namespaces) !=
      std::filesystem::read_symlink("/proc/self/ns/user", no_user_namespaces);
  return (!has_other_users || enter(folder + "user", CLONE_NEWUSER)) &&
         enter(folder + "net", CLONE_NEWNET);
}

}  // namespace triplemill::exec

#include "exec/process/network.hpp"

#include <arpa/inet.h>
#include <sys/socket.h>

#include <array>
#include <cstring>
#include <fstream>
#include <set>
#include <sstream>

#include "io/base/error.hpp"

namespace triplemill::exec {
namespace {

// Returns the answer of the namespace's supervisor: an errno, and a descriptor if that is 0.
io::Descriptor receive_descriptor(int channel) {
  int error = ECONNRESET;
  iovec part{&error, sizeof error};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr message{};
  message.msg_iov = &part;
  message.msg_iovlen = 1;
  message.msg_control = control.data();
  message.msg_controllen = control.size();
  ssize_t count = 0;
  while ((count = recvmsg(channel, &message, MSG_CMSG_CLOEXEC)) < 0 && errno == EINTR) {
  }
  int descriptor = -1;
  if (const cmsghdr* header = count > 0 ? CMSG_FIRSTHDR(&message) : nullptr)
    std::memcpy(&descriptor, CMSG_DATA(header), sizeof descriptor);
  // The kernel drops a descriptor for which we have no room.
  errno = (message.msg_flags & MSG_CTRUNC) != 0 ? EMFILE : error;
  return io::Descriptor(descriptor);
}

std::set<std::string> socket_inodes(const io::Path& process) {
  std::set<std::string> inodes;
  std::error_code gone;
  for (std::filesystem::directory_iterator entry(process / "fd", gone), end; !gone && entry != end;
       entry.increment(gone)) {
    std::error_code closed;
    const std::string target = read_symlink(entry->path(), closed);
    if (target.starts_with("socket:[")) inodes.insert(target.substr(8, target.size() - 9));
  }
  return inodes;
}

// The kernel writes each 32 bits of an address as a hexadecimal number in the host's byte order.
ListeningAddress address_of(const std::string& local) {
  const std::size_t colon = local.find(':');
  std::array<std::uint32_t, 4> words{};
  for (std::size_t i = 0; i < colon / 8; ++i)
    words.at(i) = static_cast<std::uint32_t>(std::stoul(local.substr(8 * i, 8), nullptr, 16));
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(colon == 8 ? AF_INET : AF_INET6, words.data(), text.data(), text.size());
  std::string host = text.data();
  // Java binds to an IPv4 address through an IPv6 socket.
  if (host.starts_with("::ffff:")) host.erase(0, 7);
  return {fmt::format("{}:{}", io::contains(host, ':') ? '[' + host + ']' : host,
                      std::stoul(local.substr(colon + 1), nullptr, 16)),
          host.starts_with("127.") || host == "::1"};
}

}  // namespace

NetworkNamespace::NetworkNamespace() : holder_({"network"}, {}) {
  if (make_socket(AF_INET).get() < 0) {
    io::fail("this kernel does not let it have a network namespace ({})",
             errno == ENOSPC ? "the limit on namespaces is reached" : std::strerror(errno));
  }
}

io::Descriptor NetworkNamespace::make_socket(int family) const {
  const std::scoped_lock lock(mutex_);
  send(holder_.socket(), &family, sizeof family, MSG_NOSIGNAL);
  return receive_descriptor(holder_.socket());
}

std::vector<ListeningAddress> listening_addresses(const std::vector<pid_t>& processes) {
  std::vector<ListeningAddress> found;
  std::set<std::string> seen;
  for (const pid_t process : processes) {
    const io::Path folder = fmt::format("/proc/{}", process);
    const std::set<std::string> inodes = socket_inodes(folder);
    if (inodes.empty()) continue;
    for (const char* table : {"net/tcp", "net/tcp6"}) {
      std::ifstream stream(folder / table);
      for (std::string line; std::getline(stream, line);) {
        std::array<std::string, 10> fields;
        std::istringstream words(line);
        for (std::string& field : fields) words >> field;
        const bool is_listening = fields[3] == "0A";
        if (is_listening && inodes.contains(fields[9]) && seen.insert(fields[9]).second)
          found.push_back(address_of(fields[1]));
      }
    }
  }
  std::ranges::sort(found, {}, &ListeningAddress::text);
  return found;
}

}  // namespace triplemill::exec

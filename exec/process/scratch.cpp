#include "exec/process/scratch.hpp"

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstdlib>
#include <random>

#include "io/base/error.hpp"
#include "io/text/path_variables.hpp"

namespace triplemill::exec {
namespace {

// Below the ports that the kernel gives to outgoing connections.
constexpr int first_port = 10'240;
constexpr int port_count = 32'768 - first_port;

io::Path make_private_folder(const io::Path& wanted) {
  const io::Path parent = scratch_parent(wanted);
  io::make_folder(parent);
  std::string name = absolute(parent) / "triplemill-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) io::fail_with_errno("create a scratch folder in", parent);
  return name;
}

io::Path make_shared_folder(const io::Path& wanted, const std::string& name) {
  io::make_folder(scratch_parent(wanted));
  io::Path folder = absolute(scratch_parent(wanted)) / ("triplemill-" + name);
  struct stat info {};
  if ((mkdir(folder.c_str(), 0700) != 0 && errno != EEXIST) || lstat(folder.c_str(), &info) != 0)
    io::fail_with_errno("create a scratch folder in", folder.parent_path());
  if (!S_ISDIR(info.st_mode) || info.st_uid != geteuid())
    io::fail("{} is another user's; run the command again", folder.string());
  return folder;
}

// Closed if the address is taken.
template <class Address>
io::Descriptor bound_socket(int family, const Address& address) {
  io::Descriptor socket(::socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    return io::Descriptor();
  }
  return socket;
}

// An abstract socket name is seen by all users of the node, and is freed when its owner dies.
io::Descriptor claim(std::uint16_t port) {
  sockaddr_un address{AF_UNIX};
  // With Clang, fmt::format_to does not link against a libfmt that GCC built.
  fmt::format("triplemill-port-{}", port).copy(&address.sun_path[1], sizeof address.sun_path - 1);
  return bound_socket(AF_UNIX, address);
}

bool is_free(std::uint16_t port) {
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  return bound_socket(AF_INET, address).get() >= 0;
}

}  // namespace

io::Path scratch_parent(const io::Path& wanted) {
  const char* chosen = std::getenv("TRIPLEMILL_SCRATCH");
  if (chosen != nullptr && *chosen != '\0') return chosen;
  const char* temporary = std::getenv("TMPDIR");
  if (wanted.empty()) return temporary != nullptr && *temporary != '\0' ? temporary : "/tmp";
  io::Path parent = io::with_variables_expanded(wanted.native());
  if (wanted.native().starts_with('$') && parent.is_relative()) {
    io::refuse("the scratch folder {} is '{}' here; give it an absolute path", wanted.string(),
               parent.string());
  }
  return parent;
}

ScratchFolder::ScratchFolder(const io::Path& parent)
    : path_(make_private_folder(parent)), remover_({"remove", path_}, {}) {}

ScratchFolder::ScratchFolder(const io::Path& parent, const std::string& name)
    : path_(make_shared_folder(parent, name)), remover_({"remove", path_}, {}) {}

void make_empty_folder(const io::Path& folder) {
  remove_all(folder);
  io::make_folder(folder);
}

std::optional<Port> Port::if_free(std::uint16_t number) {
  io::Descriptor claimed = claim(number);
  if (claimed.get() < 0 || !is_free(number)) return std::nullopt;
  return Port(number, std::move(claimed));
}

Port::Port() {
  const auto start = static_cast<int>(std::random_device()() % port_count);
  for (int tried = 0; tried < port_count; ++tried) {
    number_ = static_cast<std::uint16_t>(first_port + (start + tried) % port_count);
    claim_ = claim(number_);
    if (claim_.get() >= 0 && is_free(number_)) return;
  }
  io::fail("no port is free on 127.0.0.1; check that the loopback interface is up");
}

}  // namespace triplemill::exec

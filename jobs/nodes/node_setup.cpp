#include "jobs/nodes/node_setup.hpp"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>

#include <array>
#include <vector>

#include "io/base/error.hpp"
#include "io/base/owner.hpp"

namespace triplemill::jobs {
namespace {

struct Interface {
  std::string name;
  std::string address;
};

std::string address_text(const sockaddr* address) {
  std::array<char, INET_ADDRSTRLEN> text{};
  inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(address)->sin_addr, text.data(),
            text.size());
  return text.data();
}

std::vector<Interface> outward_interfaces() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) io::fail_with_errno("list", "the network interfaces");
  const io::Owner<ifaddrs, freeifaddrs> owner(first);
  std::vector<Interface> found;
  for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr != nullptr && entry->ifa_addr->sa_family == AF_INET &&
        (entry->ifa_flags & IFF_UP) != 0 && (entry->ifa_flags & IFF_LOOPBACK) == 0)
      found.push_back({entry->ifa_name, address_text(entry->ifa_addr)});
  }
  return found;
}

io::Strings addresses_named(const std::string& host) {
  const addrinfo wanted{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &wanted, &first) != 0) return {};
  const io::Owner<addrinfo, freeaddrinfo> owner(first);
  io::Strings found;
  for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next)
    found.push_back(address_text(entry->ai_addr));
  return found;
}

}  // namespace

std::string node_address(const std::string& host, const std::string& interface) {
  const std::vector<Interface> interfaces = outward_interfaces();
  if (interfaces.empty()) io::refuse("{} has no IPv4 address for other nodes to reach", host);
  const std::string names = io::join(io::names_of(interfaces));
  if (!interface.empty()) {
    if (const Interface* found = io::find_named(interfaces, interface)) return found->address;
    io::refuse("{} has no interface '{}' with an IPv4 address; under [nodes], name one of {}", host,
               interface, names);
  }
  // Many systems give the host's name a loopback address, which is passed over here.
  for (const std::string& address : addresses_named(host)) {
    if (std::ranges::count(interfaces, address, &Interface::address) > 0) return address;
  }
  if (interfaces.size() == 1) return interfaces[0].address;
  io::refuse(
      "the name {} stands for none of its networks; under [nodes], set 'interface' to one "
      "of {}",
      host, names);
}

NodeFolder::NodeFolder(const io::Path& parent, const std::string& run_id, const std::string& host)
    : folder_(parent, run_id + "-nodes") {
  // A link is made together with its text, so the first node to come owns the folder.
  const io::Path mark = path() / "node";
  std::error_code is_there;
  std::filesystem::create_symlink(host, mark, is_there);
  if (const std::string owner = read_symlink(mark); owner != host) {
    io::refuse(
        "{} and {} share the scratch folder in {}, and each node of a system needs its own; name a "
        "folder on the nodes' own disks with 'scratch'",
        owner, host, path().parent_path().string());
  }
}

}  // namespace triplemill::jobs

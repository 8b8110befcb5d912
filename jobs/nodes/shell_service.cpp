#include "jobs/nodes/shell_service.hpp"

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <poll.h>

#include "io/base/error.hpp"
#include "jobs/nodes/shell_protocol.hpp"
#include "jobs/ranks/mailbox.hpp"

namespace triplemill::jobs {
namespace {

void answer_shell(const io::Descriptor& socket, int status, const std::string& output) {
  const std::string packet = static_cast<char>(status) + output;
  send(socket.get(), packet.data(), packet.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
}

}  // namespace

ShellService::ShellService(const io::Path& socket, std::vector<int> ranks, io::Strings names,
                           io::Strings addresses)
    : ranks_(std::move(ranks)),
      names_(std::move(names)),
      addresses_(std::move(addresses)),
      listener_(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
  const io::Descriptor folder(open(socket.parent_path().c_str(), O_PATH | O_CLOEXEC));
  const sockaddr_un address = address_in(folder.get(), socket.filename());
  if (bind(listener_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      listen(listener_.get(), SOMAXCONN) != 0)
    io::fail_with_errno("listen at", socket);
  thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
}

void ShellService::serve(const std::stop_token& stop) {
  // This wakes the thread at once, and the time to stop a system is measured.
  const std::stop_callback wake(stop, [&] { shutdown(listener_.get(), SHUT_RDWR); });
  while (!stop.stop_requested()) {
    std::vector<pollfd> sources{{listener_.get(), POLLIN, 0}};
    for (const auto& [id, client] : clients_) sources.push_back({client.socket.get(), POLLIN, 0});
    poll(sources.data(), sources.size(), clients_.empty() ? -1 : 10);
    auto source = sources.begin();
    for (auto client = clients_.begin(); client != clients_.end();) {
      const bool stays = (++source)->revents == 0 || hear(client->first, client->second);
      client = stays ? std::next(client) : clients_.erase(client);
    }
    if (const int socket = accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC); socket >= 0)
      clients_[io::random_hex(16)].socket = io::Descriptor(socket);
    for (io::Json reply; !(reply = next_letter(Topic::shell, {})).is_null();) {
      if (const auto client = clients_.extract(reply["id"].get<std::string>()))
        answer_shell(client.mapped().socket, reply["status"], reply["output"]);
    }
  }
}

bool ShellService::hear(const std::string& id, Client& client) const {
  if (client.rank >= 0) {
    send_letter(client.rank, Topic::orders, {{"do", "shell"}, {"id", id}});
    return false;
  }
  std::string request(most_shell_bytes, '\0');
  request.resize(
      std::max<ssize_t>(recv(client.socket.get(), request.data(), request.size(), 0), 0));
  const std::size_t end = request.find('\0');
  if (end == std::string::npos) return false;
  const std::string host = request.substr(0, end);
  for (std::size_t node = 1; node < ranks_.size(); ++node) {
    if (host != names_[node] && host != addresses_[node]) continue;
    client.rank = ranks_[node];
    send_letter(client.rank, Topic::orders,
                {{"do", "shell"}, {"id", id}, {"command", request.substr(end + 1)}});
    return true;
  }
  answer_shell(client.socket, shell_failed,
               fmt::format("remote-shell: {} is none of the system's nodes, which are {}\n",
                           io::excerpt(host), io::join(addresses_)));
  return false;
}

}  // namespace triplemill::jobs

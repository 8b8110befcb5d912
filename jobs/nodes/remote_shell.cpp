// remote-shell [OPTION...] HOST COMMAND...
//
// Takes the place of ssh for a multi-node system. It opens no connection: the rank on this node
// passes the command to the rank on that one, which runs it as part of the system. A shell reads
// the command's words, unless the option --verbatim is given.
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "jobs/nodes/shell_protocol.hpp"

namespace {

using namespace triplemill::jobs;

int give_up(const char* reason) {
  std::fprintf(stderr, "remote-shell: %s\n", reason);
  return shell_failed;
}

bool is_this_node(std::string_view host) {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  const char* address = std::getenv("TRIPLEMILL_SHELL_HOST");
  return host == name.data() || host == "localhost" || (address != nullptr && host == address);
}

std::string as_one_word(std::string_view word) {
  std::string text = "'";
  for (const char letter : word) text += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return text + '\'';
}

int ask_rank(const std::string& path, const std::string& request) {
  const std::size_t slash = path.rfind('/');
  const sockaddr_un address =
      address_in(open(path.substr(0, slash).c_str(), O_PATH), path.substr(slash + 1));
  const int link = socket(AF_UNIX, SOCK_SEQPACKET, 0);
  if (link < 0 || connect(link, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
    return give_up("only the first node of a system on several nodes can reach the others");
  if (request.size() > most_shell_bytes) return give_up("the command is longer than 64 KiB");
  send(link, request.data(), request.size(), MSG_NOSIGNAL);
  std::string reply(most_shell_bytes + 1, '\0');
  const ssize_t count = recv(link, reply.data(), reply.size(), 0);
  if (count < 1) return give_up("the system has ended");
  const int status = static_cast<unsigned char>(reply[0]);
  std::FILE* out = status == 0 ? stdout : stderr;
  if (count > static_cast<ssize_t>(most_shell_bytes))
    return give_up("the command printed 64 KiB or more; have it write to a file");
  std::fwrite(&reply[1], 1, count - 1, out);
  return status;
}

}  // namespace

int main(int argc, char** argv) try {
  // The options of ssh mean nothing here. These are the ones that take a value.
  constexpr std::string_view with_value = "bcEeFiJlmop";
  int at = 1;
  bool is_verbatim = false;
  for (; at < argc && argv[at][0] == '-'; ++at) {
    const std::string_view option = argv[at];
    is_verbatim = is_verbatim || option == "--verbatim";
    if (option.size() == 2 && with_value.find(option[1]) != std::string_view::npos) ++at;
  }
  const char* socket = std::getenv("TRIPLEMILL_SHELL_SOCKET");
  if (at + 1 >= argc || socket == nullptr)
    return give_up("in a step of a multi-node system, call it as: remote-shell HOST COMMAND...");
  const std::string host = argv[at];
  std::string command;
  while (++at < argc) command.append(" ").append(is_verbatim ? as_one_word(argv[at]) : argv[at]);
  if (!is_this_node(host)) return ask_rank(socket, host + '\0' + command);
  execlp("sh", "sh", "-c", command.c_str(), nullptr);
  return give_up("cannot run sh");
} catch (const std::exception& error) {
  return give_up(error.what());
}

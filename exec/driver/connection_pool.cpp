#include "exec/driver/connection_pool.hpp"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <boost/beast/http/basic_parser.hpp>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include <array>
#include <cstring>
#include <deque>

#include "exec/process/network.hpp"
#include "io/base/checksum.hpp"
#include "io/base/owner.hpp"
#include "io/base/stop.hpp"

namespace triplemill::exec {
namespace {

namespace http = boost::beast::http;
using BeastError = boost::beast::error_code;
using BeastText = boost::beast::string_view;

constexpr std::size_t most_held_body_bytes = 1 << 20;

std::string base64(const std::string& text) {
  namespace iterators = boost::archive::iterators;
  using Digits = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  std::string digits(Digits(text.data()), Digits(text.data() + text.size()));
  return digits.append((3 - text.size() % 3) % 3, '=');
}

class ResponseParser final : public http::basic_parser<false> {
 public:
  ResponseParser(PooledResponse& response, const io::Path& spill_file, const io::Strings& noted)
      : response_(response), spill_file_(spill_file), noted_(noted) {
    eager(true);
    body_limit(UINT64_MAX);
    header_limit(1 << 20);
  }

  void end_body() {
    if (!spilled_) {
      response_.body_hash = io::hash(response_.body);
      return;
    }
    spilled_->close();
    response_.body_file = spill_file_;
    response_.body_hash = io::hash(checksum_->text());
  }

  int code = 0;
  std::optional<Clock::time_point> first_byte;

 private:
  std::size_t take_body(BeastText text) {
    const std::string_view bytes(text.data(), text.size());
    if (!first_byte) first_byte = Clock::now();
    if (!spilled_ && response_.body.size() + bytes.size() <= most_held_body_bytes) {
      response_.body += bytes;
      return bytes.size();
    }
    if (!spilled_) {
      remove(spill_file_);
      spilled_ = io::File::create(spill_file_);
      spilled_->write(response_.body);
      checksum_.emplace().add(response_.body);
    }
    spilled_->write(bytes);
    checksum_->add(bytes);
    return bytes.size();
  }

  void on_response_impl(int status, BeastText, int, BeastError&) override { code = status; }
  void on_field_impl(http::field field, BeastText name, BeastText value, BeastError&) override {
    if (field == http::field::content_type)
      response_.content_type.assign(value.data(), value.size());
    for (const std::string& noted : noted_) {
      if (io::equal_ignoring_case(noted, {name.data(), name.size()}))
        response_.notice = noted + ": " + io::excerpt({value.data(), value.size()});
    }
  }
  std::size_t on_body_impl(BeastText body, BeastError&) override { return take_body(body); }
  std::size_t on_chunk_body_impl(std::uint64_t, BeastText body, BeastError&) override {
    return take_body(body);
  }
  void on_request_impl(http::verb, BeastText, BeastText, int, BeastError&) override {}
  void on_header_impl(BeastError&) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>&, BeastError&) override {}
  void on_chunk_header_impl(std::uint64_t, BeastText, BeastError&) override {}
  void on_finish_impl(BeastError&) override {}

  PooledResponse& response_;
  const io::Path& spill_file_;
  const io::Strings& noted_;
  std::optional<io::File> spilled_;
  std::optional<io::RunningChecksum> checksum_;
};

struct Connection {
  io::Path spill_file;
  io::Descriptor socket;
  std::uint32_t events = 0;
  bool is_connecting = false;
  /// True if it has carried an earlier request.
  bool is_reused = false;
  /// The position of the address that it uses.
  std::size_t address = 0;
  std::string_view request, unsent;
  /// What the parser has left over, such as half a header.
  std::string unparsed;
  Clock::time_point began;
  PooledResponse response;
  /// Set while a response is awaited.
  std::optional<ResponseParser> parser;
};

}  // namespace

struct ConnectionPool::State {
  void watch(Connection& connection, std::uint32_t events) const {
    if (connection.events == events) return;
    epoll_event event{events, {.ptr = &connection}};
    epoll_ctl(epoll.get(), connection.events == 0 ? EPOLL_CTL_ADD : EPOLL_CTL_MOD,
              connection.socket.get(), &event);
    connection.events = events;
  }

  static void close(Connection& connection) {
    connection.socket = io::Descriptor();
    connection.events = 0;
    connection.is_connecting = connection.is_reused = false;
    connection.unparsed.clear();
  }

  void end(Connection& connection) {
    const Clock::time_point now = Clock::now();
    connection.response.last_byte_ms = ms_between(connection.began, now);
    connection.response.first_byte_ms =
        ms_between(connection.began, connection.parser->first_byte.value_or(now));
    connection.parser.reset();
    ended.push_back(&connection);
  }

  void fail(Connection& connection, Status status, const std::string& message) {
    connection.response.failure.emplace(status, message);
    close(connection);
    end(connection);
  }

  void break_off(Connection& connection, const std::string& cause) {
    // HTTP lets a server close a connection between two requests without saying so.
    if (connection.is_reused && !connection.parser->got_some() && connection.unparsed.empty()) {
      connection.unsent = connection.request;
      return connect(connection);
    }
    fail(connection, connection.parser->code / 100 == 2 ? Status::truncated : Status::error, cause);
  }

  void open_socket(Connection& connection, int family) const {
    if (network == nullptr) {
      connection.socket =
          io::Descriptor(socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
      return;
    }
    const Clock::time_point asked = Clock::now();
    connection.socket = network->make_socket(family);
    if (connection.socket.get() >= 0) fcntl(connection.socket.get(), F_SETFL, O_NONBLOCK);
    connection.began += Clock::now() - asked;  // That wait is ours, not the system's.
  }

  void connect(Connection& connection) {
    const addrinfo& address = *addresses[connection.address];
    close(connection);
    open_socket(connection, address.ai_family);
    if (connection.socket.get() < 0 && errno != EAFNOSUPPORT)
      io::fail("cannot open a connection: {}; use fewer clients, or raise `ulimit -n`",
               std::strerror(errno));
    const int on = 1;
    setsockopt(connection.socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (::connect(connection.socket.get(), address.ai_addr, address.ai_addrlen) != 0 &&
        errno != EINPROGRESS)
      return try_next_address(connection, errno);
    connection.is_connecting = true;
    watch(connection, EPOLLOUT);
  }

  // "localhost" often names ::1 first, where a server need not listen.
  void try_next_address(Connection& connection, int error) {
    if (++connection.address < addresses.size()) return connect(connection);
    connection.address = 0;
    fail(connection, Status::error, fmt::format("cannot connect: {}", std::strerror(error)));
  }

  void write(Connection& connection) {
    const ssize_t count = ::send(connection.socket.get(), connection.unsent.data(),
                                 connection.unsent.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EAGAIN && errno != EINTR)
      return break_off(connection, std::strerror(errno));
    if (count > 0) connection.unsent.remove_prefix(count);
    watch(connection, connection.unsent.empty() ? EPOLLIN : EPOLLIN | EPOLLOUT);
  }

  void finish(Connection& connection) {
    ResponseParser& parser = *connection.parser;
    PooledResponse& response = connection.response;
    parser.end_body();
    response.is_whole = true;
    if (parser.code / 100 != 2)
      response.failure.emplace(Status::error,
                               fmt::format("HTTP {}: {}", parser.code, io::excerpt(response.body)));
    // Bytes beyond the response, or a request that was cut short, would spoil the next one.
    if (!parser.keep_alive() || !connection.unparsed.empty() || !connection.unsent.empty())
      close(connection);
    end(connection);
  }

  void parse(Connection& connection, std::string_view bytes) {
    std::string joined;
    if (!connection.unparsed.empty())
      bytes = joined = std::exchange(connection.unparsed, {}).append(bytes);
    BeastError error;
    while (!bytes.empty() && !error && !connection.parser->is_done()) {
      bytes.remove_prefix(connection.parser->put({bytes.data(), bytes.size()}, error));
      const bool is_interim = connection.parser->is_done() && connection.parser->code / 100 == 1;
      if (is_interim)
        connection.parser.emplace(connection.response, connection.spill_file, noted_headers);
    }
    if (error && error != http::error::need_more)
      return break_off(connection, "bad HTTP: " + error.message());
    connection.unparsed = bytes;
    if (connection.parser->is_done()) finish(connection);
  }

  void read(Connection& connection) {
    const ssize_t count = recv(connection.socket.get(), buffer.data(), buffer.size(), 0);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
    if (!connection.parser) return close(connection);
    if (count > 0) return parse(connection, {buffer.data(), static_cast<std::size_t>(count)});
    if (count < 0) return break_off(connection, std::strerror(errno));
    BeastError error = http::error::partial_message;
    if (connection.parser->got_some()) connection.parser->put_eof(error = {});
    if (error) return break_off(connection, "the server closed the connection");
    close(connection);
    finish(connection);
  }

  void handle(Connection& connection, std::uint32_t events) {
    if (std::exchange(connection.is_connecting, false)) {
      int error = 0;
      socklen_t size = sizeof error;
      getsockopt(connection.socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
      if (error != 0) return try_next_address(connection, error);
      return write(connection);
    }
    events == EPOLLOUT ? write(connection) : read(connection);
  }

  void end_overdue() {
    const Clock::time_point now = Clock::now();
    if (ms_between(checked, now) < 5) return;
    checked = now;
    io::throw_if_stop_requested();
    for (Connection& connection : connections) {
      if (!connection.parser || ms_between(connection.began, now) < timeout_ms) continue;
      fail(connection, Status::timeout,
           connection.parser->first_byte ? "the reply was still coming at the time limit"
                                         : "no reply within the time limit");
    }
  }

  double timeout_ms = 0;
  const NetworkNamespace* network = nullptr;
  io::Strings noted_headers;
  io::Owner<addrinfo, freeaddrinfo> found;
  std::vector<const addrinfo*> addresses;
  io::Descriptor epoll{epoll_create1(EPOLL_CLOEXEC)};
  std::deque<Connection> connections;
  std::size_t awaited = 0;
  /// Those whose response has yet to be passed on.
  std::deque<Connection*> ended;
  std::vector<char> buffer = std::vector<char>(256 << 10);
  Clock::time_point checked = Clock::now();
};

void PooledResponse::move_body_to(const io::Path& file) const {
  body_file.empty() ? io::write_bytes(file, body) : rename(body_file, file);
}

ConnectionPool::ConnectionPool(const HttpRequest& request, std::size_t connections,
                               double timeout_s, const io::Path& folder, io::Strings noted_headers)
    : state_(std::make_unique<State>()) {
  state_->timeout_ms = 1e3 * timeout_s;
  state_->noted_headers = std::move(noted_headers);
  state_->network = request.network;
  UrlParts parts = split_url(request.url);
  if (parts.scheme != "http")
    throw SystemFailure(Status::error, "mixes with duration_s need an http:// URL");
  std::erase_if(parts.host, [](char letter) { return letter == '[' || letter == ']'; });
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(parts.host.c_str(), parts.port.c_str(), &hints, &found))
    throw SystemFailure(Status::error,
                        fmt::format("cannot find {}: {}", parts.host, gai_strerror(error)));
  state_->found.reset(found);
  for (; found != nullptr; found = found->ai_next) state_->addresses.push_back(found);
  for (std::size_t i = 0; i < connections; ++i) {
    Connection& connection = state_->connections.emplace_back();
    connection.spill_file = folder / fmt::format("connection-{}", i);
    connection.response.connection = i;
  }
}

ConnectionPool::~ConnectionPool() = default;

std::string ConnectionPool::encode(const HttpRequest& request) {
  const UrlParts parts = split_url(request.url);
  io::Strings lines = request.headers;
  const auto& [user, password, token] = request.credentials;
  if (user.empty() && token.empty() && !parts.user_info.empty())
    add_unless_given(lines, "Authorization", "Basic " + base64(parts.user_info));
  add_unless_given(lines, "Host", parts.host + ':' + parts.port);
  add_unless_given(lines, "User-Agent", "triplemill");
  if (!token.empty()) add_unless_given(lines, "Authorization", "Bearer " + token);
  if (!user.empty())
    add_unless_given(lines, "Authorization", "Basic " + base64(user + ':' + password));
  const bool has_body = request.method != "GET";
  if (has_body) {
    add_unless_given(lines, "Content-Type", "application/x-www-form-urlencoded");
    lines.push_back(fmt::format("Content-Length: {}", request.body.size()));
  }
  std::string bytes = fmt::format("{} {} HTTP/1.1\r\n", request.method, parts.target);
  for (const std::string& line : lines)
    bytes += io::replace_all(io::replace_all(line, "\n", " "), "\r", " ") + "\r\n";
  return bytes + "\r\n" + (has_body ? request.body : "");
}

void ConnectionPool::send(std::size_t connection, const std::string& request) {
  Connection& own = state_->connections[connection];
  PooledResponse& response = own.response;
  response.failure.reset();
  response.is_whole = false;
  for (std::string* text : {&response.content_type, &response.notice, &response.body})
    text->clear();
  response.body_file.clear();
  own.parser.emplace(response, own.spill_file, state_->noted_headers);
  own.request = own.unsent = request;
  own.is_reused = own.socket.get() >= 0;
  own.began = Clock::now();
  ++state_->awaited;
  own.socket.get() < 0 ? state_->connect(own) : state_->write(own);
}

void ConnectionPool::run(const Receiver& receive) {
  State& state = *state_;
  const auto pass_on = [&] {
    // One that fails again at once has to wait its turn, or it would starve the others.
    for (std::size_t count = state.ended.size(); count > 0; --count) {
      const Connection* connection = state.ended.front();
      state.ended.pop_front();
      --state.awaited;
      receive(connection->response);
    }
  };
  std::array<epoll_event, 256> events{};
  while (state.awaited > 0) {
    const int count =
        epoll_wait(state.epoll.get(), events.data(), events.size(), state.ended.empty() ? 5 : 0);
    for (int i = 0; i < count; ++i) {
      state.handle(*static_cast<Connection*>(events[i].data.ptr), events[i].events);
      pass_on();
    }
    state.end_overdue();
    pass_on();
  }
}

}  // namespace triplemill::exec

// Many HTTP connections that stay open, served by one thread.
//
// libcurl takes longer over a request than a quick server does, so a measurement of throughput
// would show libcurl's. Here each request is put together once, and Boost.Beast parses the
// responses.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "exec/driver/http.hpp"
#include "exec/driver/status.hpp"

namespace triplemill::exec {

struct PooledResponse {
  std::size_t connection = 0;
  /// If it is set, the rest says only how long it took.
  std::optional<SystemFailure> failure;
  /// True if the server has sent a whole response, be it an error.
  bool is_whole = false;
  /// From when the request was handed over, so with any wait for a connection.
  double first_byte_ms = 0;
  double last_byte_ms = 0;
  std::string content_type;
  /// The last of the noted headers that it had, as "Name: value".
  std::string notice;
  /// Equal for equal bodies.
  std::uint64_t body_hash = 0;
  /// A short body is here, and a long one is in the file, which the next one replaces.
  std::string body;
  io::Path body_file;

  void move_body_to(const io::Path& file) const;
};

class ConnectionPool {
 public:
  using Receiver = std::function<void(const PooledResponse&)>;

  /// It connects to the server of this request, whose URL has to start with http://. Long bodies go
  /// to the folder.
  ConnectionPool(const HttpRequest& request, std::size_t connections, double timeout_s,
                 const io::Path& folder, io::Strings noted_headers);
  ~ConnectionPool();

  /// The bytes that `send` takes.
  static std::string encode(const HttpRequest& request);

  /// The connection must be idle, and the bytes must last until the response has come. A request is
  /// sent again only if a connection that had been used before ends without a byte of the response.
  void send(std::size_t connection, const std::string& request);
  /// Calls `receive` for each response or failure until none is awaited. It may send the next.
  void run(const Receiver& receive);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace triplemill::exec

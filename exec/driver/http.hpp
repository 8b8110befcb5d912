// One timed HTTP request, by libcurl.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "io/base/clock.hpp"
#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::exec {

class NetworkNamespace;

struct Credentials {
  std::string user;
  std::string password;
  std::string token;
};

struct HttpRequest {
  std::string url;
  std::string method = "GET";
  /// "Name: value"
  io::Strings headers;
  std::string body;
  /// Sent in place of `body`.
  io::Path upload;
  Credentials credentials;
  /// Where the server is, if not in our own network.
  const NetworkNamespace* network = nullptr;
};

struct HttpResponse {
  long code = 0;
  /// By name in lower case.
  std::map<std::string, std::string> headers;
  /// From when the connection stands to the first and the last byte of the body.
  double first_byte_ms = 0;
  double last_byte_ms = 0;

  [[nodiscard]] std::string header(const std::string& lower_case_name) const;
};

/// Sends exactly one request, on a new connection, and stores the body in `body_file` unread.
/// Throws SystemFailure unless a whole response, of any code, has come by the deadline.
HttpResponse fetch(const HttpRequest& request, const io::Path& body_file, Deadline deadline);

void add_unless_given(io::Strings& headers, std::string_view name, std::string_view value);

struct UrlParts {
  std::string scheme, host, port;
  /// The path with the query.
  std::string target;
  /// "user:password", or empty.
  std::string user_info;
};

/// Throws SystemFailure for what is no URL.
UrlParts split_url(const std::string& url);

std::string url_encoded(std::string_view text);
std::string curl_version_text();

}  // namespace triplemill::exec

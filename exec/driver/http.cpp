#include "exec/driver/http.hpp"

#include <curl/curl.h>

#include <array>
#include <cctype>
#include <cmath>
#include <exception>
#include <optional>
#include <utility>

#include "exec/driver/status.hpp"
#include "exec/process/network.hpp"
#include "io/base/owner.hpp"
#include "io/base/stop.hpp"

namespace triplemill::exec {
namespace {

constexpr std::size_t most_held_bytes = 16 << 10;

bool is_loopback(const std::string& url) {
  const std::string name = io::lower_case(split_url(url).host);
  return name == "127.0.0.1" || name == "localhost" || name == "[::1]";
}

// A file that is cut to nothing and written again goes to disk at once on ext4 and XFS, which would
// disturb the next query.
io::File new_file(const io::Path& path) {
  std::error_code absent;
  if (is_regular_file(symlink_status(path, absent))) remove(path, absent);
  return io::File::create(path);
}

class Transfer {
 public:
  Transfer(const HttpRequest& request, const io::Path& body_file) : body_(new_file(body_file)) {
    static const CURLcode initialised = curl_global_init(CURL_GLOBAL_DEFAULT);
    // A handle of its own has no old connection, on which libcurl would silently send twice.
    curl_.reset(initialised == CURLE_OK ? curl_easy_init() : nullptr);
    if (!curl_) io::fail("libcurl does not start");
    set(CURLOPT_URL, request.url.c_str());
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_USERAGENT, "triplemill");
    set(CURLOPT_BUFFERSIZE, 256L << 10);
    set(CURLOPT_ERRORBUFFER, error_.data());
    if (is_loopback(request.url)) set(CURLOPT_PROXY, "");
    if (request.network != nullptr) set_network(*request.network);
    set_body(request);
    set_headers(request);
    set_callbacks();
  }

  HttpResponse perform(Deadline deadline) {
    set(CURLOPT_TIMEOUT_MS, static_cast<long>(std::max(1.0, std::ceil(ms_until(deadline)))));
    const CURLcode result = curl_easy_perform(curl_.get());
    if (thrown_) std::rethrow_exception(thrown_);
    io::throw_if_stop_requested();
    curl_easy_getinfo(curl_.get(), CURLINFO_RESPONSE_CODE, &response_.code);
    if (result != CURLE_OK) throw failure(result);
    const double connected_ms =
        std::max(timer_ms(CURLINFO_CONNECT_TIME_T), timer_ms(CURLINFO_APPCONNECT_TIME_T));
    // libcurl's own times leave out setting the transfer up and closing the connection.
    response_.last_byte_ms = timer_ms(CURLINFO_TOTAL_TIME_T) - connected_ms;
    const double traverse_ms = first_byte_ ? ms_between(*first_byte_, last_byte_) : 0;
    response_.first_byte_ms = std::max(0.0, response_.last_byte_ms - traverse_ms);
    body_.write(held_);
    body_.close();
    return response_;
  }

 private:
  template <class Value>
  void set(CURLoption option, Value value) {
    curl_easy_setopt(curl_.get(), option, value);
  }

  void set_network(const NetworkNamespace& network) {
    set(CURLOPT_OPENSOCKETDATA, &network);
    set(
        CURLOPT_OPENSOCKETFUNCTION, +[](void* handle, curlsocktype, curl_sockaddr* address) {
          return static_cast<NetworkNamespace*>(handle)->make_socket(address->family).release();
        });
  }

  void set_body(const HttpRequest& request) {
    set(CURLOPT_CUSTOMREQUEST, request.method.c_str());
    if (!request.upload.empty()) {
      upload_.reset(std::fopen(request.upload.c_str(), "rbe"));
      if (!upload_) throw SystemFailure(Status::error, "cannot read " + request.upload.string());
      set(CURLOPT_UPLOAD, 1L);
      set(CURLOPT_READDATA, upload_.get());
      set(CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(file_size(request.upload)));
    } else if (request.method == "HEAD") {
      set(CURLOPT_NOBODY, 1L);  // The method's name alone would leave libcurl waiting for a body.
    } else if (request.method != "GET") {
      set(CURLOPT_POSTFIELDS, request.body.data());
      set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(request.body.size()));
    }
  }

  void set_headers(const HttpRequest& request) {
    io::Strings lines = request.headers;
    lines.emplace_back("Expect:");  // Or libcurl waits for leave to send a long body.
    const auto& [user, password, token] = request.credentials;
    if (!token.empty()) lines.push_back("Authorization: Bearer " + token);
    if (!user.empty()) {
      set(CURLOPT_USERNAME, user.c_str());
      set(CURLOPT_PASSWORD, password.c_str());
    }
    for (const std::string& line : lines) {
      const std::string one_line = io::replace_all(io::replace_all(line, "\n", " "), "\r", " ");
      headers_.reset(curl_slist_append(headers_.release(), one_line.c_str()));
    }
    set(CURLOPT_HTTPHEADER, headers_.get());
  }

  template <void (Transfer::*take)(std::string_view)>
  static std::size_t receive(char* bytes, std::size_t /*one*/, std::size_t size, void* handle) {
    auto& self = *static_cast<Transfer*>(handle);
    try {
      (self.*take)({bytes, size});
      return size;
    } catch (...) {  // An exception must not pass through C.
      self.thrown_ = std::current_exception();
      return 0;
    }
  }

  void set_callbacks() {
    set(CURLOPT_WRITEFUNCTION, &receive<&Transfer::take_body>);
    set(CURLOPT_WRITEDATA, this);
    set(CURLOPT_HEADERFUNCTION, &receive<&Transfer::take_header>);
    set(CURLOPT_HEADERDATA, this);
    set(CURLOPT_NOPROGRESS, 0L);
    set(
        CURLOPT_XFERINFOFUNCTION, +[](void*, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
          return io::stop_requested() ? 1 : 0;
        });
  }

  void take_body(std::string_view bytes) {
    last_byte_ = Clock::now();
    if (!first_byte_) first_byte_ = last_byte_;
    // Writing a short reply would take a good part of its time, so that waits until it is over.
    if (held_.size() + bytes.size() <= most_held_bytes) {
      held_ += bytes;
    } else {
      body_.write(std::exchange(held_, {}));
      body_.write(bytes);
    }
  }

  void take_header(std::string_view line) {
    // libcurl also passes on the headers of a proxy and of interim responses.
    if (line.starts_with("HTTP/")) return response_.headers.clear();
    const auto colon = line.find(':');
    if (colon == std::string_view::npos) return;
    std::string& value = response_.headers[io::lower_case(line.substr(0, colon))];
    value.append(value.empty() ? "" : ", ").append(io::trim(line.substr(colon + 1)));
  }

  double timer_ms(CURLINFO timer) {
    curl_off_t microseconds = 0;
    curl_easy_getinfo(curl_.get(), timer, &microseconds);
    return static_cast<double>(microseconds) / 1e3;
  }

  [[nodiscard]] SystemFailure failure(CURLcode result) const {
    if (result == CURLE_OPERATION_TIMEDOUT) {
      return {Status::timeout, first_byte_ ? "the reply was still coming at the time limit"
                                           : "no reply within the time limit"};
    }
    return {response_.code / 100 == 2 ? Status::truncated : Status::error,
            error_[0] != '\0' ? error_.data() : curl_easy_strerror(result)};
  }

  io::File body_;
  HttpResponse response_;
  std::optional<Clock::time_point> first_byte_;
  Clock::time_point last_byte_;
  std::string held_;
  std::exception_ptr thrown_;
  std::array<char, CURL_ERROR_SIZE> error_{};
  io::Owner<std::FILE, std::fclose> upload_;
  io::Owner<curl_slist, curl_slist_free_all> headers_;
  io::Owner<CURL, curl_easy_cleanup> curl_;
};

}  // namespace

std::string HttpResponse::header(const std::string& lower_case_name) const {
  const auto found = headers.find(lower_case_name);
  return found == headers.end() ? "" : found->second;
}

HttpResponse fetch(const HttpRequest& request, const io::Path& body_file, Deadline deadline) {
  return Transfer(request, body_file).perform(deadline);
}

void add_unless_given(io::Strings& headers, std::string_view name, std::string_view value) {
  const std::string start = io::lower_case(name) + ':';
  const auto is_it = [&](const std::string& line) {
    return io::lower_case(line).starts_with(start);
  };
  if (std::ranges::none_of(headers, is_it)) headers.push_back(fmt::format("{}: {}", name, value));
}

UrlParts split_url(const std::string& url) {
  const io::Owner<CURLU, curl_url_cleanup> parts(curl_url());
  if (curl_url_set(parts.get(), CURLUPART_URL, url.c_str(), CURLU_GUESS_SCHEME) != CURLUE_OK)
    throw SystemFailure(Status::error, "this is no URL: " + io::excerpt(url));
  const auto part = [&](CURLUPart which, unsigned flags = CURLU_DEFAULT_PORT) -> std::string {
    char* text = nullptr;
    curl_url_get(parts.get(), which, &text, flags);
    return text == nullptr ? "" : io::Owner<char, curl_free>(text).get();
  };
  const std::string query = part(CURLUPART_QUERY);
  const std::string user = part(CURLUPART_USER, CURLU_URLDECODE);
  return {part(CURLUPART_SCHEME), part(CURLUPART_HOST), part(CURLUPART_PORT),
          part(CURLUPART_PATH) + (query.empty() ? "" : '?' + query),
          user.empty() ? "" : user + ':' + part(CURLUPART_PASSWORD, CURLU_URLDECODE)};
}

std::string url_encoded(std::string_view text) {
  std::string encoded;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (std::isalnum(byte) != 0 || io::contains(std::string_view("-._~/"), letter)) {
      encoded += letter;
    } else {
      encoded += fmt::format("%{:02X}", byte);
    }
  }
  return encoded;
}

std::string curl_version_text() { return curl_version_info(CURLVERSION_NOW)->version; }

}  // namespace triplemill::exec

// How a measurement ended.
#pragma once

#include <array>
#include <stdexcept>
#include <string>
#include <string_view>

namespace triplemill::exec {

enum class Status { ok, timeout, crashed, truncated, malformed, error, skipped };

constexpr std::string_view name_of(Status status) {
  constexpr std::array<std::string_view, 7> names{"ok",        "timeout", "crashed", "truncated",
                                                  "malformed", "error",   "skipped"};
  return names[static_cast<std::size_t>(status)];
}

/// The system under test failed. That is a result, not an error of the study.
class SystemFailure : public std::runtime_error {
 public:
  SystemFailure(Status how, const std::string& message)
      : std::runtime_error(message), status(how) {}

  Status status;
};

}  // namespace triplemill::exec

// How a measurement ended.
#pragma once

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>
#include <string_view>

namespace triplemill::exec {

enum class Status { ok, timeout, crashed, truncated, malformed, error, skipped, out_of_memory };

inline constexpr std::array<std::string_view, 8> status_names{
    "ok", "timeout", "crashed", "truncated", "malformed", "error", "skipped", "out_of_memory"};

constexpr std::string_view name_of(Status status) {
  return status_names[static_cast<std::size_t>(status)];
}

/// A name that is not known counts as an error.
constexpr Status status_named(std::string_view name) {
  const auto* found = std::ranges::find(status_names, name);
  return found == status_names.end() ? Status::error
                                     : static_cast<Status>(found - status_names.begin());
}

/// The system under test failed. That is a result, not an error of the study.
class SystemFailure : public std::runtime_error {
 public:
  SystemFailure(Status how, const std::string& message)
      : std::runtime_error(message), status(how) {}

  Status status;
};

}  // namespace triplemill::exec

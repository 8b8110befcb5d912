#include "io/base/limits.hpp"

#include "io/base/error.hpp"

namespace triplemill::io {

std::string Limit::complaint() const {
  constexpr std::string_view bytes = "bytes";
  if (!what.starts_with(bytes) || most < limits::mib) {
    return fmt::format("past the limit of {} {}; {}", most, what, remedy);
  }
  const std::uint64_t mibs = most / limits::mib;
  return fmt::format("past the limit of {} {}{}; {}", mibs < 1024 ? mibs : mibs / 1024,
                     mibs < 1024 ? "MiB" : "GiB", what.substr(bytes.size()), remedy);
}

void Limit::check(std::uint64_t amount, std::string_view place) const {
  if (amount > most) refuse("{}: {}", place, complaint());
}

}  // namespace triplemill::io

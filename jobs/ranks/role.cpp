#include "jobs/ranks/role.hpp"

#include <utility>

#include "io/error.hpp"

namespace triplemill::jobs {
namespace {

constinit const Role* newest = nullptr;

}  // namespace

Role::Role(std::string_view role_name, Factory factory) noexcept
    : name(role_name), make_worker(factory), previous_(std::exchange(newest, this)) {}

const Role& Role::named(std::string_view wanted) {
  for (const Role* role = newest; role != nullptr; role = role->previous_) {
    if (role->name == wanted) return *role;
  }
  io::fail("this rank cannot do '{}'; run the same triplemill on all nodes", wanted);
}

}  // namespace triplemill::jobs

#include "jobs/ranks/task_type.hpp"

#include <utility>

#include "io/base/error.hpp"

namespace triplemill::jobs {
namespace {

constinit const TaskType* newest = nullptr;

}  // namespace

TaskType::TaskType(std::string_view type_name, Factory factory) noexcept
    : name(type_name), make_worker(factory), previous_(std::exchange(newest, this)) {}

const TaskType& TaskType::named(std::string_view wanted) {
  for (const TaskType* type = newest; type != nullptr; type = type->previous_) {
    if (type->name == wanted) return *type;
  }
  io::fail("this rank cannot do '{}'; run the same triplemill on all nodes", wanted);
}

}  // namespace triplemill::jobs

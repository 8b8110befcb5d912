// A kind of work that rank 0 can hand to any rank.
#pragma once

#include <functional>
#include <string_view>

#include "io/text/json.hpp"

namespace triplemill::jobs {

/// Turns a task into its result.
using Worker = std::function<io::Json(const io::Json& task)>;

/// Defining one at namespace scope makes it known to every rank.
class TaskType {
 public:
  /// Called once on each rank that gets a task of this type.
  using Factory = Worker (*)(const io::Json& setup, int rank);

  TaskType(std::string_view type_name, Factory factory) noexcept;
  static const TaskType& named(std::string_view wanted);

  const std::string_view name;
  const Factory make_worker;

 private:
  const TaskType* previous_;
};

}  // namespace triplemill::jobs

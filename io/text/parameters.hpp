// The named values that define a dataset.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "io/text/json.hpp"

namespace triplemill::io {

using Value = std::variant<std::int64_t, double, std::string, bool>;

std::string value_text(const Value& value);

struct Parameter {
  std::string name;
  Value value;

  bool operator==(const Parameter&) const = default;
};

struct Parameters {
  std::vector<Parameter> items;

  [[nodiscard]] const Value& at(std::string_view name) const;
  [[nodiscard]] std::int64_t integer(std::string_view name) const;
  [[nodiscard]] double number(std::string_view name) const;
  [[nodiscard]] const std::string& text(std::string_view name) const;
  /// A flag that is not among the items is off.
  [[nodiscard]] bool flag(std::string_view name) const;
  /// "universities=1 seed=0"
  [[nodiscard]] std::string describe() const;

  bool operator==(const Parameters&) const = default;
};

void to_json(Json& json, const Parameters& parameters);
void from_json(const Json& json, Parameters& parameters);

}  // namespace triplemill::io

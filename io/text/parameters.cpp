#include "io/text/parameters.hpp"

#include <nlohmann/json.hpp>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace triplemill::io {

std::string value_text(const Value& value) {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

const Value& Parameters::at(std::string_view name) const {
  const Parameter* found = find_named(items, name);
  if (found == nullptr) refuse("the parameter '{}' is missing", name);
  return found->value;
}

std::int64_t Parameters::integer(std::string_view name) const {
  return std::get<std::int64_t>(at(name));
}

double Parameters::number(std::string_view name) const { return std::get<double>(at(name)); }

const std::string& Parameters::text(std::string_view name) const {
  return std::get<std::string>(at(name));
}

bool Parameters::flag(std::string_view name) const {
  const Parameter* found = find_named(items, name);
  return found != nullptr && std::get<bool>(found->value);
}

std::string Parameters::describe() const {
  Strings parts;
  for (const auto& [name, value] : items) parts.push_back(name + '=' + value_text(value));
  return join(parts, " ");
}

void to_json(Json& json, const Parameters& parameters) {
  json = Json::object();
  for (const Parameter& item : parameters.items) {
    std::visit([&](const auto& held) { json[item.name] = held; }, item.value);
  }
}

void from_json(const Json& json, Parameters& parameters) {
  parameters.items.clear();
  for (const auto& [name, value] : json.get_ref<const Json::object_t&>()) {
    if (value.is_number_integer()) {
      parameters.items.push_back({name, value.get<std::int64_t>()});
    } else if (value.is_boolean()) {
      parameters.items.push_back({name, value.get<bool>()});
    } else if (value.is_number()) {
      parameters.items.push_back({name, value.get<double>()});
    } else {
      parameters.items.push_back({name, value.get<std::string>()});
    }
  }
}

}  // namespace triplemill::io

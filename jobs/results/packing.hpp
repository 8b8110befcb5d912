// Values as plain bytes, for tasks and results that hold millions of numbers.
//
// As JSON these would take longer to send than to analyse. All ranks run the same program on the
// same kind of machine, so a struct without pointers goes as it lies in memory. Any other struct
// lists its members in a function `fields`.
#pragma once

#include <nlohmann/json.hpp>

#include <cstdint>
#include <cstring>
#include <span>
#include <tuple>
#include <type_traits>
#include <vector>

#include "io/text/json.hpp"

namespace triplemill::jobs {
namespace packing {

/// Calls `copy` with each piece of memory that makes up the value. It may fill that piece.
template <class Value, class Copy>
void visit(Value& value, Copy& copy) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    copy(&value, sizeof value);
  } else if constexpr (requires { value.fields(); }) {
    std::apply([&](auto&... fields) { (visit(fields, copy), ...); }, value.fields());
  } else {
    std::size_t size = value.size();
    visit(size, copy);
    value.resize(size);
    if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
      if (size > 0) copy(value.data(), size * sizeof value[0]);
    } else {
      for (auto& element : value) visit(element, copy);
    }
  }
}

}  // namespace packing

/// Takes the value, so that its memory is free once it is packed.
template <class Value>
io::Json packed(Value value) {
  std::size_t size = 0;
  auto count = [&](const void* /*piece*/, std::size_t bytes) { size += bytes; };
  packing::visit(value, count);
  std::vector<std::uint8_t> all;
  all.reserve(size);
  auto append = [&](const void* piece, std::size_t bytes) {
    const auto* first = static_cast<const std::uint8_t*>(piece);
    all.insert(all.end(), first, first + bytes);
  };
  packing::visit(value, append);
  return io::Json::binary(std::move(all));
}

template <class Value>
Value unpacked(const io::Json& json) {
  const std::uint8_t* next = json.get_binary().data();
  auto take = [&](void* piece, std::size_t bytes) {
    std::memcpy(piece, next, bytes);
    next += bytes;
  };
  Value value{};
  packing::visit(value, take);
  return value;
}

}  // namespace triplemill::jobs

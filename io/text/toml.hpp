// A TOML file as a tree whose every value knows its place, so that errors can name it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "io/base/error.hpp"
#include "io/base/file.hpp"
#include "io/base/strings.hpp"
#include "io/text/parameters.hpp"

namespace triplemill::io {

struct TomlNode {
  enum class Kind { scalar, list, table };

  /// The key; an element of a list has the list's.
  std::string name;
  Path file;
  std::uint32_t line = 0;
  Kind kind = Kind::table;
  /// A boolean is held as the text "true" or "false".
  Value scalar;
  /// The elements of a list or the entries of a table, in the file's order.
  std::vector<TomlNode> children;

  template <class... Args>
  [[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) const {
    io::refuse("{}: {}", place(), fmt::format(format, std::forward<Args>(args)...));
  }
  /// Puts this node's place before the message of any error that the action throws.
  template <class Action>
  auto placing_errors(Action action) const {
    try {
      return action();
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", place(), error.what()), error.status());
    }
  }
  [[nodiscard]] std::string place() const;

  [[nodiscard]] const std::vector<TomlNode>& entries() const;
  /// Prefers the exact key, and otherwise ignores letter case.
  [[nodiscard]] const TomlNode* find(std::string_view key) const;
  [[nodiscard]] const TomlNode& require(std::string_view key) const;
  /// Refuses any other key, naming the nearest of these, and a key given in two letter cases.
  void allow_only(const Strings& keys) const;

  /// A value that stands alone counts as a list of one.
  [[nodiscard]] std::vector<TomlNode> elements() const;
  [[nodiscard]] const Value& value() const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Strings texts() const;
  /// Relative to the folder of the file that holds the node.
  [[nodiscard]] Path path() const;
  [[nodiscard]] std::int64_t integer(std::int64_t least, std::int64_t most) const;
  [[nodiscard]] double number(double least, double most) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::string choice(const Strings& choices) const;
  [[nodiscard]] std::string text_or(std::string_view key, std::string fallback = "") const;

  /// Lays `other` over this table: tables are merged, other values replaced. Letter case tells
  /// keys apart only within the tables that `exact_tables` names.
  void overlay(const TomlNode& other, const Strings& exact_tables = {});
  /// The content alone, whatever the comments, layout and order of keys.
  [[nodiscard]] std::string canonical() const;
};

TomlNode parse_toml(std::string_view text, const Path& file);

}  // namespace triplemill::io

// Results as columns of equal length, one row for each measurement.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/strings.hpp"

namespace triplemill::io {

/// A number that was not measured.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// The text columns that every table of results starts with.
inline constexpr std::array<std::string_view, 4> key_columns{"system", "group", "scenario",
                                                             "status"};

// Columns that say how a row was measured, and that an analysis uses where they are there.
inline constexpr std::string_view instance_column = "instance";
inline constexpr std::string_view time_limit_column = "timeout_s";
inline constexpr std::string_view includes_loading_column = "time_includes_loading";
inline constexpr std::string_view external_column = "is_external";
inline constexpr std::string_view cached_column = "may_be_cached";
inline constexpr std::string_view repeated_load_column = "repeats_load";

struct Column {
  /// A `detail` says where or how a row was measured. CSV does not state roles.
  enum class Role { key, parameter, measure, detail, unknown };

  std::string name;
  Role role = Role::unknown;
  std::string unit;
  bool is_text = false;
  /// Only one of these two is in use.
  std::vector<double> numbers;
  Strings texts;

  [[nodiscard]] std::size_t size() const { return is_text ? texts.size() : numbers.size(); }
  /// Empty for a missing number.
  [[nodiscard]] std::string text_at(std::size_t row) const;
};

struct Table {
  std::vector<Column> columns;
  /// Facts about the whole study, such as its text and the versions in use.
  std::map<std::string, std::string> attributes;
  /// For a table read from text: the line of each row.
  std::vector<std::uint64_t> source_lines;

  struct Source {
    std::string file;
    std::size_t first_row;
  };
  /// For a table joined from several files.
  std::vector<Source> sources;
  /// For a table that holds only some of a file's rows: how many come before them.
  std::size_t skipped_rows = 0;

  [[nodiscard]] std::size_t rows() const { return columns.empty() ? 0 : columns[0].size(); }
  /// Prefers the exact name, and otherwise ignores letter case.
  [[nodiscard]] const Column* find(std::string_view name) const;
  [[nodiscard]] const Column& at(std::string_view name) const;
};

}  // namespace triplemill::io

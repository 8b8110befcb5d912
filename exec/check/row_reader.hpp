// Reduces a row to what is compared: a hash, and the numbers that are compared with a tolerance.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/rdf/term.hpp"

namespace triplemill::exec {

/// How a column is compared follows from what is expected in it, since systems differ in the
/// datatypes that they give to numbers, and CSV has none.
class RowReader {
 public:
  /// `by_text` ignores the kinds of terms, as is right for CSV.
  RowReader(std::size_t columns, bool by_text) : columns_(columns), by_text_(by_text) {}

  /// Takes note of an expected row. Returns whether that changes how rows are read.
  bool survey(io::Row row);

  /// The hash of all but the row's inexact numbers, which are then in numbers().
  std::uint64_t read(io::Row row);
  /// One for each inexact column; 0 where the row has something else.
  [[nodiscard]] std::span<const double> numbers() const { return numbers_; }

  [[nodiscard]] std::size_t inexact_columns() const;
  [[nodiscard]] bool is_by_text() const { return by_text_; }

 private:
  struct Column {
    bool has_numbers = false;
    /// It has a decimal, a float or a double.
    bool is_inexact = false;
    bool has_booleans = false;

    bool operator==(const Column&) const = default;
  };

  bool append_value(const io::Term& term, const Column& column);
  void append_term(const io::Term& term);
  void append_field(char tag, std::string_view field);

  std::vector<Column> columns_;
  bool by_text_;
  std::string text_;
  std::vector<double> numbers_;
};

}  // namespace triplemill::exec

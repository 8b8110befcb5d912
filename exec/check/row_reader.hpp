// Reduces a row to what is compared: a hash, and the numbers that are compared with a tolerance.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/base/strings.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::exec {

/// True for a literal of one of the numeric types of XSD.
bool is_number(const io::Term& term);

/// A column that has several right values.
struct LooseColumn {
  /// The variable's.
  std::string name;
  /// True if only the order of its parts is open. Any other is not compared.
  bool is_concatenation = false;
  /// It ends a part. If it is empty, each byte is a part.
  std::string separator;
};

/// How a column is compared follows from what is expected in it, since systems differ in the
/// datatypes that they give to numbers, and CSV has none.
class RowReader {
 public:
  /// `by_text` ignores the kinds of terms, as is right for CSV.
  RowReader(const io::Strings& variables, const std::vector<LooseColumn>& loose, bool by_text);

  /// Takes note of an expected row. Returns whether that changes how rows are read.
  bool survey(io::Row row);

  /// The hash of all but the row's inexact numbers, which are then in numbers().
  std::uint64_t read(io::Row row);
  /// One for each inexact column; 0 where the row has something else.
  [[nodiscard]] std::span<const double> numbers() const { return numbers_; }

  /// The hashes of the labels of its blank nodes, each once. The row's hash says only where each
  /// of them stands.
  [[nodiscard]] std::span<const std::uint64_t> blank_nodes() const { return blank_nodes_; }
  [[nodiscard]] std::size_t inexact_columns() const;
  [[nodiscard]] bool is_by_text() const { return by_text_; }

 private:
  struct Column {
    bool has_numbers = false;
    /// It has a decimal, a float or a double.
    bool is_inexact = false;
    bool has_booleans = false;
    // CSV does not tell the kinds of terms, so there they are taken from these.
    bool has_blank_nodes = false;
    bool has_literals = false;
    io::Strings spelt_types;
    std::optional<LooseColumn> loose;
  };

  bool append_value(const io::Term& term, const Column& column);
  bool append_spelt_value(const io::Term& term, const Column& column);
  bool append_blank_node(const io::Term& term, const Column& column);
  void append_parts(std::string_view text, std::string_view separator);
  void append_term(const io::Term& term);
  void append_field(char tag, std::string_view field);

  std::vector<Column> columns_;
  bool by_text_;
  std::string text_;
  std::vector<double> numbers_;
  std::vector<std::uint64_t> blank_nodes_;
};

}  // namespace triplemill::exec

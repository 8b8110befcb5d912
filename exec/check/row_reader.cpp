#include "exec/check/row_reader.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "io/base/checksum.hpp"
#include "io/base/strings.hpp"

namespace triplemill::exec {
namespace {

enum class Datatype { other, boolean, integer, inexact };

Datatype datatype_of(const io::Term& term) {
  static constexpr std::array<std::string_view, 13> integers{"integer",
                                                             "int",
                                                             "long",
                                                             "short",
                                                             "byte",
                                                             "unsignedInt",
                                                             "unsignedLong",
                                                             "unsignedShort",
                                                             "unsignedByte",
                                                             "positiveInteger",
                                                             "negativeInteger",
                                                             "nonNegativeInteger",
                                                             "nonPositiveInteger"};
  if (!term.datatype.starts_with(io::xsd)) return Datatype::other;
  const std::string_view name = std::string_view(term.datatype).substr(io::xsd.size());
  if (name == "decimal" || name == "double" || name == "float") return Datatype::inexact;
  if (name == "boolean") return Datatype::boolean;
  return io::contains(integers, name) ? Datatype::integer : Datatype::other;
}

// One spelling for each value. Integers keep all of their digits, however many.
std::string exact_text(std::string_view text, double value) {
  if (value == 0) return "0";
  if (text.find_first_of("eE") != std::string_view::npos) {
    return value == std::floor(value) ? fmt::format("{:.0f}", value) : io::number_text(value);
  }
  text.remove_prefix(text.find_first_not_of("+-0"));
  if (io::contains(text, '.')) text = text.substr(0, text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.remove_suffix(1);
  return (value < 0 ? "-" : "") + std::string(text);
}

}  // namespace

bool RowReader::survey(io::Row row) {
  bool has_changed = false;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const Datatype datatype = datatype_of(row[i]);
    if (datatype == Datatype::other) continue;
    Column& column = columns_[i];
    const Column before = column;
    column.has_numbers = true;
    if (datatype == Datatype::inexact) column.is_inexact = true;
    if (datatype == Datatype::boolean) column.has_booleans = true;
    if (column != before) has_changed = true;
  }
  return has_changed;
}

std::size_t RowReader::inexact_columns() const {
  return std::ranges::count(columns_, true, &Column::is_inexact);
}

std::uint64_t RowReader::read(io::Row row) {
  text_.clear();
  numbers_.clear();
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (columns_[i].is_inexact) numbers_.push_back(0);
    if (!columns_[i].has_numbers || !append_value(row[i], columns_[i])) append_term(row[i]);
  }
  return io::hash(text_);
}

// Returns false if the term is no number.
bool RowReader::append_value(const io::Term& term, const Column& column) {
  const Datatype datatype = datatype_of(term);
  if (!by_text_ && datatype == Datatype::other) return false;
  std::string_view text = io::trim(term.value);
  // Virtuoso returns booleans as the integers 1 and 0.
  if (column.has_booleans && (by_text_ || datatype == Datatype::boolean)) {
    text = text == "true" ? "1" : text == "false" ? "0" : text;
  }
  const std::optional<double> value = io::parse_number(text.substr(text.starts_with('+') ? 1 : 0));
  if (!value) return false;
  if (!std::isfinite(*value)) {
    append_field('#', std::isnan(*value) ? "NaN" : *value < 0 ? "-INF" : "INF");
  } else if (column.is_inexact) {
    append_field('~', "");
    numbers_.back() = *value == 0 ? 0 : *value;  // Not -0.
  } else {
    append_field('#', exact_text(text, *value));
  }
  return true;
}

void RowReader::append_term(const io::Term& term) {
  append_field(by_text_ ? '"' : static_cast<char>(term.kind), term.value);
  if (by_text_ || term.kind != io::Term::Kind::literal) return;
  const bool is_string = term.datatype.ends_with("string") && term.datatype.starts_with(io::xsd);
  append_field('^', is_string || !term.language.empty() ? std::string_view() : term.datatype);
  append_field('@', io::lower_case(term.language));
}

void RowReader::append_field(char tag, std::string_view field) {
  const std::size_t size = field.size();
  text_ += tag;
  text_.append(reinterpret_cast<const char*>(&size), sizeof size).append(field);
}

}  // namespace triplemill::exec

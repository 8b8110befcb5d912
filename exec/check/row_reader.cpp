#include "exec/check/row_reader.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

#include "exec/check/xsd_values.hpp"
#include "io/base/checksum.hpp"
#include "io/base/strings.hpp"

namespace triplemill::exec {
namespace {

enum class Datatype { other, boolean, integer, inexact };

// Empty unless the term's datatype is one of XSD.
std::string_view xsd_name(const io::Term& term) {
  return term.datatype.starts_with(io::xsd) ? std::string_view(term.datatype).substr(io::xsd.size())
                                            : "";
}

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
  const std::string_view name = xsd_name(term);
  if (name.empty()) return Datatype::other;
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

bool is_number(const io::Term& term) {
  const Datatype datatype = datatype_of(term);
  return datatype == Datatype::integer || datatype == Datatype::inexact;
}

RowReader::RowReader(const io::Strings& variables, const std::vector<LooseColumn>& loose,
                     bool by_text)
    : columns_(variables.size()), by_text_(by_text) {
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (const LooseColumn* column = io::find_named(loose, variables[i]))
      columns_[i].loose = *column;
  }
}

bool RowReader::survey(io::Row row) {
  bool has_changed = false;
  const auto note = [&](bool& fact, bool holds) {
    if (holds && !std::exchange(fact, true)) has_changed = true;
  };
  for (std::size_t i = 0; i < row.size(); ++i) {
    Column& column = columns_[i];
    if (column.loose) continue;
    const Datatype datatype = datatype_of(row[i]);
    note(column.has_numbers, datatype != Datatype::other);
    note(column.is_inexact, datatype == Datatype::inexact);
    note(column.has_booleans, datatype == Datatype::boolean);
    if (!by_text_) continue;
    note(column.has_blank_nodes, row[i].kind == io::Term::Kind::blank);
    note(column.has_literals, row[i].kind == io::Term::Kind::literal);
    const std::string_view type = xsd_name(row[i]);
    if (type.empty() || io::contains(column.spelt_types, type) || !value_key(type, row[i].value))
      continue;
    column.spelt_types.emplace_back(type);
    has_changed = true;
  }
  return has_changed;
}

std::size_t RowReader::inexact_columns() const {
  return std::ranges::count(columns_, true, &Column::is_inexact);
}

std::uint64_t RowReader::read(io::Row row) {
  text_.clear();
  numbers_.clear();
  blank_nodes_.clear();
  for (std::size_t i = 0; i < row.size(); ++i) {
    const Column& column = columns_[i];
    if (column.loose) {
      if (column.loose->is_concatenation) append_parts(row[i].value, column.loose->separator);
      continue;
    }
    if (column.is_inexact) numbers_.push_back(0);
    if (column.has_numbers && append_value(row[i], column)) continue;
    if (!append_blank_node(row[i], column) && !append_spelt_value(row[i], column))
      append_term(row[i]);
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

// Returns false unless the term is a date, or another value that has several spellings.
bool RowReader::append_spelt_value(const io::Term& term, const Column& column) {
  std::optional<std::string> key;
  if (!by_text_ && !term.datatype.empty()) key = value_key(xsd_name(term), term.value);
  for (const std::string& type : column.spelt_types) {
    if (!key) key = value_key(type, term.value);
  }
  if (key) append_field('=', *key);
  return key.has_value();
}

// Returns false if the term is no blank node.
bool RowReader::append_blank_node(const io::Term& term, const Column& column) {
  const std::string& text = term.value;
  // In CSV, Virtuoso writes nodeID://b1, and Jena the bare label.
  const bool looks_blank = column.has_blank_nodes && term.kind == io::Term::Kind::untyped &&
                           (text.starts_with("_:") || text.starts_with("nodeID://") ||
                            (!column.has_literals && !text.empty() && !io::contains(text, ':')));
  if (term.kind != io::Term::Kind::blank && !looks_blank) return false;
  const std::uint64_t label = io::hash(text);
  const auto place = std::ranges::find(blank_nodes_, label) - blank_nodes_.begin();
  if (place == std::ssize(blank_nodes_)) blank_nodes_.push_back(label);
  append_field('_', std::to_string(place));
  return true;
}

// A sum does not depend on the order of its parts.
void RowReader::append_parts(std::string_view text, std::string_view separator) {
  std::uint64_t sum = 0;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end =
        separator.empty() ? begin + 1 : std::min(text.find(separator, begin), text.size());
    sum += io::hash(text.substr(begin, end - begin));
    begin = end + separator.size();
  }
  append_field('+', std::to_string(sum));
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

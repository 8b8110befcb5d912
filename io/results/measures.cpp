#include "io/results/measures.hpp"

#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace triplemill::io {

const Measure* find_measure(std::string_view name) {
  return find_named(measures, lower_case(name));
}

MeasureId MeasureId::named(std::string_view name) {
  const Measure* entry = find_named(measures, name);
  if (entry == nullptr) fail("'{}' is not in the table of measures", name);
  return MeasureId(*entry);
}

std::string ColumnLabel::title() const {
  return unit.empty() ? name : fmt::format("{} ({})", name, unit);
}

ColumnLabel label_of(const std::string& column) {
  if (const Measure* known = find_named(measures, column)) {
    return {std::string(known->label), std::string(known->shown.name), known->shown.divisor};
  }
  if (column == "lines") return {"dataset size", "triples"};
  for (const std::string unit : {"ms", "s", "us", "ns", "bytes"}) {
    if (column.size() > unit.size() + 1 && column.ends_with('_' + unit))
      return {column.substr(0, column.size() - unit.size() - 1), unit};
  }
  return {column};
}

}  // namespace triplemill::io

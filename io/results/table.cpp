#include "io/results/table.hpp"

#include <cmath>

#include "io/base/error.hpp"

namespace triplemill::io {

std::string Column::text_at(std::size_t row) const {
  if (is_text) return texts[row];
  return std::isnan(numbers[row]) ? "" : number_text(numbers[row]);
}

const Column* Table::find(std::string_view name) const {
  if (const Column* exact = find_named(columns, name)) return exact;
  for (const Column& column : columns) {
    if (equal_ignoring_case(column.name, name)) return &column;
  }
  return nullptr;
}

const Column& Table::at(std::string_view name) const {
  const Column* column = find(name);
  if (column == nullptr) {
    refuse("the results have no column '{}'; {}", name, suggest(name, names_of(columns)));
  }
  return *column;
}

}  // namespace triplemill::io

#include "io/results/row_kind.hpp"

namespace triplemill::io {

RowKind kind_of_group(std::string_view group) {
  for (const RowKind kind : {RowKind::load, RowKind::update, RowKind::total}) {
    if (group == name_of(kind)) return kind;
  }
  return RowKind::run;
}

std::vector<RowKind> row_kinds(const Table& table) {
  const Strings& groups = table.at("group").texts;
  const Column* stored = table.find(row_kind_column);
  std::vector<RowKind> kinds(groups.size());
  for (std::size_t row = 0; row < kinds.size(); ++row) {
    // In joined tables, the rows of a file without the column have an empty text there.
    const bool is_stored = stored != nullptr && stored->is_text && !stored->texts[row].empty();
    kinds[row] = kind_of_group(is_stored ? stored->texts[row] : groups[row]);
  }
  return kinds;
}

}  // namespace triplemill::io

#include "gen/vig/seed/database.hpp"

#include <numeric>

#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/checksum.hpp"

namespace triplemill::gen::vig {
namespace {

bool is_meant_by(const TableName& given, const TableName& own, bool is_qualified,
                 bool has_schemas) {
  if (!io::equal_ignoring_case(given.name, own.name)) return false;
  if (given.schema.empty()) return !is_qualified;
  return !has_schemas || io::equal_ignoring_case(given.schema, own.schema);
}

}  // namespace

std::size_t Numbering::slot_of(std::string_view text) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = io::hash(text) & mask;
  while (slots_[at] != no_index && texts[slots_[at]] != text) at = (at + 1) & mask;
  return at;
}

Index Numbering::add(std::string_view text) {
  if (is_null(text)) return no_index;
  if (2 * std::size_t{texts.size()} >= slots_.size()) {
    slots_.assign(4 * slots_.size(), no_index);
    for (Index at = 0; at < texts.size(); ++at) slots_[slot_of(texts[at])] = at;
  }
  Index& slot = slots_[slot_of(text)];
  if (slot == no_index) {
    slot = texts.size();
    texts.add(text);
  }
  return slot;
}

Index Numbering::find(std::string_view text) const { return slots_[slot_of(text)]; }

std::size_t Column::filled() const { return cells.size() - std::ranges::count(cells, no_index); }

io::Strings Table::names(const Indexes& some_columns) const {
  io::Strings list;
  for (const Index column : some_columns) list.push_back(columns[column].name);
  return list;
}

Indexes Table::all_columns() const {
  Indexes all(columns.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

void Table::add_key(const Key& key) {
  for (const Key& known : keys) {
    if (std::ranges::is_permutation(known.columns, key.columns)) return;
  }
  keys.push_back(key);
}

Index Database::find_table(const TableName& name) const {
  // A written dataset has a table of another schema under both names together.
  const Index whole =
      name.schema.empty() ? no_index : index_named(tables, name.schema + '.' + name.name);
  for (Index at = 0; at < tables.size() && whole == no_index; ++at) {
    if (is_meant_by(name, tables[at].source_name(), tables[at].is_qualified, is_from_server))
      return at;
  }
  return whole;
}

const View* Database::find_view(const TableName& name) const {
  const auto found = std::ranges::find_if(views, [&](const View& view) {
    return is_meant_by(name, view.name, view.is_qualified, is_from_server);
  });
  return found == views.end() ? nullptr : &*found;
}

std::string Database::name_of(ColumnRef ref) const {
  return tables[ref.table].name + '.' + (*this)[ref].name;
}

std::vector<ColumnRef> Database::all_columns() const {
  std::vector<ColumnRef> all;
  for (Index table = 0; table < tables.size(); ++table) {
    for (const Index column : tables[table].all_columns()) all.push_back({table, column});
  }
  return all;
}

std::string Database::checksum() const {
  io::RunningChecksum sum;
  io::Strings definitions;
  for (const View& view : views)
    definitions.push_back(view.statement.empty() ? view.query : view.statement);
  sum.add(postgresql_tables(*this) + postgresql_constraints(*this) + io::join(definitions));
  for (const ColumnRef ref : all_columns()) {
    const Column& column = (*this)[ref];
    std::string text = column.is_checked ? "checked:" : ":";
    for (const Index cell : column.cells) {
      text.append(column.values[cell]).append({'\0', cell == no_index ? 'n' : 'v'});
    }
    sum.add(text);
  }
  return sum.text();
}

}  // namespace triplemill::gen::vig

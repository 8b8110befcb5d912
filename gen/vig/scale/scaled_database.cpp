#include "gen/vig/scale/scaled_database.hpp"

#include "gen/vig/scale/orders.hpp"
#include "gen/vig/scale/partial_block.hpp"
#include "gen/vig/scale/random_cells.hpp"

namespace triplemill::gen::vig {

std::uint64_t ScaledDatabase::rows(Index table) const {
  const std::uint64_t in_seed = seed_database.tables[table].rows();
  return tables[table].is_fixed ? in_seed
                                : in_seed * whole_blocks() + tables[table].partial_rows.size();
}

void ScaledDatabase::add_values(Texts& made, ColumnRef column, std::uint64_t block,
                                Encoder encode) const {
  const ScaledColumn& scaled = (*this)[column];
  const Texts& originals = seed_database[column].values;
  std::string copy;
  std::string encoded;
  for (Index at = 0; at < originals.size(); ++at) {
    copy.clear();
    encoded.clear();
    copies[scaled.domain].append(copy, scaled.entries[at], originals[at], block);
    if (encode != nullptr) encode(encoded, copy);
    made.add(encode != nullptr ? encoded : copy);
  }
}

void ScaledDatabase::for_each_row(Index table, const Indexes& columns, std::uint64_t block,
                                  Encoder encode, const RowSink& sink) const {
  const ScaledTable& scaled = tables[table];
  if (scaled.is_fixed && block > 0) return;
  const bool is_partial = block == whole_blocks();
  std::vector<Texts> own(scaled.columns.size());
  std::vector<Texts> borrowed(scaled.columns.size());
  for (const Index at : columns) {
    add_values(own[at], {table, at}, block, encode);
    if (is_partial && !scaled.columns[at].is_borrowed.empty()) {
      add_values(borrowed[at], {table, at}, block - 1, encode);
    }
  }
  std::optional<RandomCells> random;
  if (options.is_random && block > 0) random.emplace(*this, table, block, encode);
  std::vector<std::string_view> cells(columns.size());
  const Table& original = seed_database.tables[table];
  const Index count = is_partial ? size_of(scaled.partial_rows) : original.rows();
  for (Index place = 0; place < count; ++place) {
    const Index row = is_partial ? scaled.partial_rows[place] : place;
    for (auto cell = cells.begin(); const Index at : columns) {
      const bool borrows =
          is_partial && borrowed[at].size() > 0 && scaled.columns[at].is_borrowed[place];
      *cell++ = (borrows ? borrowed : own)[at][original.columns[at].cells[row]];
    }
    if (random) random->replace(cells);
    sink(cells);
  }
}

io::Strings plan_scaling(ScaledDatabase& database, const Domains& domains) {
  const Database& seed_database = database.seed_database;
  for (const Domain& domain : domains.list) {
    const bool grows = std::ranges::any_of(
        domain.columns, [&](ColumnRef column) { return !domains.is_fixed[column.table]; });
    database.copies.push_back(plan_copies(domain, seed_database, grows ? database.blocks() : 1,
                                          database.options.random_seed));
  }
  for (const bool is_fixed : domains.is_fixed) database.tables.push_back({is_fixed});
  for (const ColumnRef column : seed_database.all_columns()) {
    ScaledColumn scaled{domains.numbers.at(column), domains.variation(column)};
    scaled.has_datatype = !domains.of(column).datatypes.empty();
    const Numbering& all = domains.of(column).values;
    const Texts& values = seed_database[column].values;
    for (Index at = 0; at < values.size(); ++at) scaled.entries.push_back(all.find(values[at]));
    database.tables[column.table].columns.push_back(std::move(scaled));
  }
  if (database.fraction() > 0) choose_partial_block(database);
  if (database.blocks() == 1) return {};
  if (!database.options.is_random) return keep_orders(database, domains);
  for (const Table& table : seed_database.tables) {
    if (table.inherited.empty()) continue;
    return {"--mode random loses inheritance: the rows of " + table.name +
            " differ from those in its parent"};
  }
  return {};
}

}  // namespace triplemill::gen::vig

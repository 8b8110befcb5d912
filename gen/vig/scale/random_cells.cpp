#include "gen/vig/scale/random_cells.hpp"

#include "gen/vig/scale/partial_block.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

std::string random_value(const ColumnType& type, Random& random) {
  const auto below = [&](std::uint64_t bound) {
    return static_cast<std::int64_t>(random.below(bound));
  };
  const auto limited = [&](std::uint32_t most) {
    return type.size == 0 ? most : std::min(type.size, most);
  };
  std::string text;
  if (type.kind == Kind::integer || type.kind == Kind::boolean) {
    append_scaled(text,
                  below(type.kind == Kind::boolean ? 2
                        : type.size == 2           ? 1U << 15
                                                   : 1U << 31),
                  0);
  } else if (type.is_number()) {
    const bool is_decimal = type.kind == Kind::decimal;
    std::uint64_t bound = 1;
    for (std::uint32_t digit = 0; digit < (is_decimal ? limited(12) : 6); ++digit) bound *= 10;
    if (type.scale > 12) return "0";
    append_scaled(text, below(bound), is_decimal ? static_cast<int>(type.scale) : 2);
  } else if (type.is_moment() || type.kind == Kind::time) {
    if (type.kind != Kind::time) append_day(text, below(36'500));
    if (type.kind == Kind::timestamp) text += ' ';
    if (type.kind != Kind::date) append_second(text, below(seconds_per_day));
    if (type.name == "timestamptz") text += "+00";
  } else if (type.kind == Kind::uuid) {
    const std::uint64_t high = random.bits();
    append_uuid(text, high, random.bits());
  } else {
    while (text.size() < limited(10)) text += static_cast<char>('a' + below(26));
  }
  return type.kind == Kind::binary ? binary_text(text) : text;
}

}  // namespace

RandomCells::RandomCells(const ScaledDatabase& database, Index table, std::uint64_t block,
                         ScaledDatabase::Encoder encode)
    : encode_(encode) {
  const Table& original = database.seed_database.tables[table];
  const auto is_keyed = [&](const Indexes& some) {
    return std::ranges::any_of(original.keys,
                               [&](const Key& key) { return overlap(key.columns, some); });
  };
  for (Index at = 0; at < original.columns.size(); ++at) {
    const Column& column = original.columns[at];
    if (is_keyed({at})) continue;
    const auto key = std::ranges::find_if(original.foreign_keys, [&](const ForeignKey& some) {
      return io::contains(some.columns, at);
    });
    const bool refers = key != original.foreign_keys.end();
    const std::uint64_t stream = std::uint64_t{table + 1} << 32 | (refers ? key->columns[0] : at);
    Source source{
        at, Random(database.options.random_seed, block, stream), nullptr, {}, column.type};
    if (refers) {
      if (is_keyed(key->columns) || !is_independent(database.seed_database, table, *key)) continue;
      const auto place = std::ranges::find(key->columns, at) - key->columns.begin();
      const ColumnRef parent{key->parent, key->parent_columns[place]};
      const bool can_take_any = std::ranges::all_of(key->columns, [&](Index own) {
        const auto own_place = std::ranges::find(key->columns, own) - key->columns.begin();
        const Column& target =
            database.seed_database[{key->parent, key->parent_columns[own_place]}];
        return target.type == original.columns[own].type && target.filled() == target.cells.size();
      });
      if (!can_take_any) continue;
      source.drawn = &database.seed_database[parent];
      database.add_values(source.values, parent, std::min(block, database.whole_blocks() - 1),
                          encode);
    } else if (column.is_checked || column.type.kind == Kind::other) {
      continue;
    } else if (database[{table, at}].variation == Variation::fresh) {
      source.drawn = &column;
      database.add_values(source.values, {table, at}, block, encode);
    }
    if (source.drawn == nullptr && database[{table, at}].has_datatype) continue;
    if (source.drawn == nullptr || source.values.size() > 0) sources_.push_back(std::move(source));
  }
}

void RandomCells::replace(std::span<std::string_view> cells) {
  for (Source& source : sources_) {
    if (source.drawn != nullptr) {
      cells[source.at] =
          source.values[source.drawn->cells[source.random.below(source.drawn->cells.size())]];
      continue;
    }
    source.buffer = random_value(source.type, source.random);
    if (encode_ != nullptr) encode_(source.buffer, std::exchange(source.buffer, {}));
    cells[source.at] = source.buffer;
  }
}

}  // namespace triplemill::gen::vig

// A seed database in memory: its schema, and for each column the distinct values and which row has
// which.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "gen/vig/seed/column_type.hpp"
#include "gen/vig/seed/letters.hpp"
#include "io/base/strings.hpp"

namespace triplemill::gen::vig {

/// The copy of the seed database in a dataset, from which query templates take their values.
inline constexpr std::string_view seed_file = "seed.sqlite";

using Index = std::uint32_t;
using Indexes = std::vector<Index>;
inline constexpr Index no_index = ~Index{0};

Index size_of(const auto& range) { return static_cast<Index>(range.size()); }

/// SQL's NULL is the view that points nowhere.
inline bool is_null(std::string_view value) { return value.data() == nullptr; }

/// Many strings in one piece of memory. `no_index` gives NULL.
class Texts {
 public:
  void add(std::string_view text) {
    bytes_ += text;
    starts_.push_back(bytes_.size());
  }
  std::string_view operator[](Index index) const {
    if (index == no_index) return {};
    return {bytes_.data() + starts_[index], starts_[index + 1] - starts_[index]};
  }
  [[nodiscard]] Index size() const { return size_of(starts_) - 1; }
  void serialize(auto& archive, unsigned /*version*/) { archive& bytes_& starts_; }

 private:
  std::string bytes_;
  std::vector<std::size_t> starts_{0};
};

/// Numbers distinct texts in the order in which they come.
class Numbering {
 public:
  Index add(std::string_view text);
  [[nodiscard]] Index find(std::string_view text) const;

  Texts texts;

 private:
  /// Where the text is, or else where it would go.
  [[nodiscard]] std::size_t slot_of(std::string_view text) const;

  /// A hash table of places in `texts`, which spares a second copy of each.
  Indexes slots_ = Indexes(8, no_index);
};

struct Column {
  std::string name;
  ColumnType type;
  bool is_required = false;
  /// A CHECK constraint names it.
  bool is_checked = false;
  Texts values;
  /// For each row, its place in `values`, or `no_index`.
  Indexes cells;
  Collation collation = Collation::none;
  /// It has decimals that a double would round, so SQLite holds it as text.
  bool is_wide = false;
  /// See `is_odd_value`.
  bool has_odd_values = false;

  [[nodiscard]] std::string_view at(Index row) const { return values[cells[row]]; }
  /// The rows that are not NULL.
  [[nodiscard]] std::size_t filled() const;
  void serialize(auto& archive, unsigned /*version*/) {
    archive& name& type& is_required& is_checked& values& cells& collation& is_wide& has_odd_values;
  }
};

struct Key {
  Indexes columns;
  bool is_primary = false;

  void serialize(auto& archive, unsigned /*version*/) { archive& columns& is_primary; }
};

struct ForeignKey {
  Indexes columns;
  Index parent = 0;
  Indexes parent_columns;

  void serialize(auto& archive, unsigned /*version*/) { archive& columns& parent& parent_columns; }
};

struct TableName {
  /// Empty if none is given.
  std::string schema;
  std::string name;

  bool operator==(const TableName&) const = default;
};

struct Table {
  /// With its schema and a dot before it if `is_qualified`.
  std::string name;
  std::vector<Column> columns;
  std::vector<Key> keys;
  std::vector<ForeignKey> foreign_keys;
  /// On the server that it was read from.
  std::string schema;
  /// There its name alone means another table, or none.
  bool is_qualified = false;
  /// The tables that it inherits from, which have all of its rows too.
  Indexes inherited;

  [[nodiscard]] TableName source_name() const {
    return {schema, name.substr(is_qualified ? schema.size() + 1 : 0)};
  }
  [[nodiscard]] Index rows() const { return size_of(columns[0].cells); }
  [[nodiscard]] io::Strings names(const Indexes& some_columns) const;
  [[nodiscard]] Indexes all_columns() const;
  /// Unless the table has a key of these columns already.
  void add_key(const Key& key);
  void serialize(auto& archive, unsigned /*version*/) {
    archive& name& columns& keys& foreign_keys;
  }
};

struct ColumnRef {
  Index table = no_index;
  Index column = no_index;

  [[nodiscard]] bool exists() const { return column != no_index; }
  auto operator<=>(const ColumnRef&) const = default;
  void serialize(auto& archive, unsigned /*version*/) { archive& table& column; }
};

/// For the mapping to use.
struct View {
  TableName name;
  /// As for a table.
  bool is_qualified = false;
  std::string query;
  /// Empty if the query names them.
  io::Strings columns;
  /// Its CREATE VIEW, if SQLite has read that.
  std::string statement;
  /// It comes from an SQLite file, and so was written for SQLite.
  bool has_sqlites_meaning = false;

  void serialize(auto& archive, unsigned /*version*/) { archive& statement; }
};

struct Database {
  std::vector<Table> tables;
  std::vector<View> views;
  /// Otherwise it has no schemas, and a schema before a table's name is passed over.
  bool is_from_server = false;
  bool is_mysql = false;
  /// Those in the server's other schemas.
  std::vector<TableName> unread_tables;
  /// The base type of each of PostgreSQL's domains, and no text for each enumeration.
  std::map<std::string, std::string> own_types;

  /// `no_index` or null if there is none.
  [[nodiscard]] Index find_table(const TableName& name) const;
  [[nodiscard]] const View* find_view(const TableName& name) const;
  const Column& operator[](ColumnRef ref) const { return tables[ref.table].columns[ref.column]; }
  /// "table.column"
  [[nodiscard]] std::string name_of(ColumnRef ref) const;
  [[nodiscard]] std::vector<ColumnRef> all_columns() const;
  /// Of schema and rows, whatever they were read from.
  [[nodiscard]] std::string checksum() const;
  void serialize(auto& archive, unsigned /*version*/) { archive& tables& views; }
};

/// The element of that name, or else of that name in another letter case, or else `no_index`.
Index index_named(const auto& range, std::string_view name) {
  if (const auto* exact = io::find_named(range, name)) {
    return static_cast<Index>(exact - range.data());
  }
  for (Index index = 0; index < range.size(); ++index) {
    if (io::equal_ignoring_case(range[index].name, name)) return index;
  }
  return no_index;
}

}  // namespace triplemill::gen::vig

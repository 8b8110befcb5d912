#include "gen/vig/seed/keys.hpp"

#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig {
namespace {

// NULL if one of its values is.
std::string_view tuple_of(const Table& table, const Indexes& columns, Index row,
                          std::string& buffer) {
  buffer.clear();
  for (const Index column : columns) {
    const std::string_view value = table.columns[column].at(row);
    if (is_null(value)) return {};
    buffer.append(value).push_back('\0');
  }
  return buffer;
}

// A collation lets 'teal' refer to 'Teal'. The scaled database compares keys byte by byte, so such
// a row gets its parent's spelling. Returns whether one did.
bool respell(const Database& database, Table& table, const ForeignKey& key) {
  const Table& parent = database.tables[key.parent];
  if (std::ranges::all_of(key.parent_columns, [&](Index column) {
        return parent.columns[column].collation == Collation::none;
      })) {
    return false;
  }
  const auto folded_tuple = [&](const Table& some, const Indexes& columns, Index row) {
    std::string tuple;
    for (Index at = 0; at < columns.size(); ++at) {
      const std::string_view value = some.columns[columns[at]].at(row);
      if (is_null(value)) return std::string();
      tuple += folded(value, parent.columns[key.parent_columns[at]].collation) + '\0';
    }
    return tuple;
  };
  std::map<std::string, Index> rows_by_tuple;
  for (Index row = 0; row < parent.rows(); ++row) {
    rows_by_tuple.emplace(folded_tuple(parent, key.parent_columns, row), row);
  }
  rows_by_tuple.erase("");
  const Indexes exact = parent_rows(database, table, key);
  std::map<Index, Index> targets;
  for (Index row = 0; row < table.rows(); ++row) {
    if (exact[row] != no_index) continue;
    const auto found = rows_by_tuple.find(folded_tuple(table, key.columns, row));
    if (found != rows_by_tuple.end()) targets[row] = found->second;
  }
  if (targets.empty()) return false;
  io::warn("table {}: in {} the {} holds only by a collation, so the parent's spelling is taken",
           table.name, io::counted(targets.size(), "row"), describe(database, table, key));
  for (Index at = 0; at < key.columns.size(); ++at) {
    Column& column = table.columns[key.columns[at]];
    Numbering numbering;
    Indexes cells;
    for (Index row = 0; row < table.rows(); ++row) {
      cells.push_back(numbering.add(targets.contains(row)
                                        ? parent.columns[key.parent_columns[at]].at(targets[row])
                                        : column.at(row)));
    }
    column.cells = std::move(cells);
    column.values = std::move(numbering.texts);
    fit_values(table, column, true);
  }
  return true;
}

void respell_foreign_keys(Database& database) {
  for (std::size_t round = 0, changes = 1; changes > 0 && round <= database.tables.size();
       ++round) {
    changes = 0;
    for (Table& table : database.tables) {
      for (const ForeignKey& key : table.foreign_keys)
        changes += respell(database, table, key) ? 1 : 0;
    }
  }
}

// SQLite lets a foreign key lead to any columns, of any type; PostgreSQL does not.
void complete_foreign_keys(Database& database) {
  for (Table& table : database.tables) {
    for (const ForeignKey& key : table.foreign_keys) {
      database.tables[key.parent].add_key({key.parent_columns});
    }
  }
}

// Run once the values are known to match, so that the parent's type holds the child's values.
void match_types(Database& database) {
  for (std::size_t round = 0, changes = 1; changes > 0 && round < database.tables.size(); ++round) {
    changes = 0;
    for (Table& table : database.tables) {
      for (const ForeignKey& key : table.foreign_keys) {
        for (Index at = 0; at < key.columns.size(); ++at) {
          Column& child = table.columns[key.columns[at]];
          const ColumnType type = database[{key.parent, key.parent_columns[at]}].type;
          if (child.type.kind == type.kind) continue;
          child.type = type;
          fit_values(table, child, true);
          note_rare_values(child);
          ++changes;
        }
      }
    }
  }
}

class Checker {
 public:
  Checker(Database& database, BrokenKeys policy) : database_(database), policy_(policy) {}

  /// One pass over all tables. Returns a line for each broken constraint.
  io::Strings check() {
    findings_.clear();
    for (Table& table : database_.tables) {
      doomed_.assign(table.rows(), false);
      for (const Index column : table.all_columns()) check_required(table, column);
      std::erase_if(table.keys, [&](const Key& key) { return is_dropped(table, key); });
      std::erase_if(table.foreign_keys, [&](const auto& key) { return is_dropped(table, key); });
      if (policy_ == BrokenKeys::drop_rows && io::contains(doomed_, true)) remove_doomed(table);
    }
    return findings_;
  }

 private:
  // Returns whether the constraint has to go.
  bool report(const Table& table, const std::string& constraint, const Indexes& columns,
              const Indexes& rows) {
    if (rows.empty()) return false;
    constexpr std::size_t most_shown = 5;
    io::Strings examples;
    for (const Index row : rows) {
      doomed_[row] = true;
      if (examples.size() == most_shown) continue;
      io::Strings values;
      for (const Index column : columns) {
        const std::string_view value = table.columns[column].at(row);
        values.push_back(is_null(value) ? "NULL" : io::excerpt(value, 40));
      }
      examples.push_back(fmt::format("row {} ({})", row + 1, io::join(values)));
    }
    findings_.push_back(fmt::format("table {}: {} is broken by {}: {}{}", table.name, constraint,
                                    io::counted(rows.size(), "row"), io::join(examples),
                                    rows.size() > most_shown ? ", ..." : ""));
    return policy_ == BrokenKeys::drop_keys;
  }

  void check_required(Table& table, Index index) {
    Column& column = table.columns[index];
    if (!column.is_required) return;
    Indexes rows;
    for (Index row = 0; row < table.rows(); ++row) {
      if (column.cells[row] == no_index) rows.push_back(row);
    }
    column.is_required = !report(table, sql_name(column.name) + " NOT NULL", {index}, rows);
  }

  bool is_dropped(const Table& table, const Key& key) {
    Numbering seen;
    std::string buffer;
    Indexes rows;
    for (Index row = 0; row < table.rows(); ++row) {
      if (doomed_[row] && policy_ == BrokenKeys::drop_rows) continue;
      const Index next = seen.texts.size();
      const Index number = seen.add(tuple_of(table, key.columns, row, buffer));
      if (number == no_index ? key.is_primary : number != next) rows.push_back(row);
    }
    return report(table, describe(table, key), key.columns, rows);
  }

  bool is_dropped(const Table& table, const ForeignKey& key) {
    const std::string name = describe(database_, table, key);
    if (std::ranges::none_of(database_.tables[key.parent].keys, [&](const Key& target) {
          return std::ranges::is_permutation(target.columns, key.parent_columns);
        })) {
      findings_.push_back(fmt::format("table {}: {} leads to a broken key", table.name, name));
      return true;
    }
    const Indexes parents = parent_rows(database_, table, key);
    std::string buffer;
    Indexes rows;
    for (Index row = 0; row < table.rows(); ++row) {
      if (parents[row] == no_index && !is_null(tuple_of(table, key.columns, row, buffer))) {
        rows.push_back(row);
      }
    }
    return report(table, name, key.columns, rows);
  }

  void remove_doomed(Table& table) const {
    for (Column& column : table.columns) {
      Numbering numbering;
      Indexes cells;
      for (Index row = 0; row < doomed_.size(); ++row) {
        if (!doomed_[row]) cells.push_back(numbering.add(column.at(row)));
      }
      column.cells = std::move(cells);
      column.values = std::move(numbering.texts);
    }
  }

  Database& database_;
  BrokenKeys policy_;
  std::vector<bool> doomed_;
  io::Strings findings_;
};

}  // namespace

void enforce_keys(Database& database, BrokenKeys policy) {
  complete_foreign_keys(database);
  respell_foreign_keys(database);
  Checker checker(database, policy);
  // What is dropped can break what refers to it.
  for (io::Strings findings; !(findings = checker.check()).empty();) {
    if (policy == BrokenKeys::refuse) {
      io::refuse(
          "the seed database breaks its own keys:\n  {}\nMend it, or go on with --broken-keys "
          "drop-rows (without those rows) or --broken-keys drop-keys (without those keys)",
          io::join(findings, "\n  "));
    }
    for (const std::string& finding : findings) {
      io::warn("{}; {} left out", finding,
               policy == BrokenKeys::drop_rows ? "such rows are" : "the constraint is");
    }
  }
  match_types(database);
  for (Table& table : database.tables) {
    if (table.keys.empty() || !table.keys[0].is_primary) continue;
    for (const Index column : table.keys[0].columns) table.columns[column].is_required = true;
  }
}

Indexes parent_rows(const Database& database, const Table& table, const ForeignKey& key) {
  const Table& parent = database.tables[key.parent];
  Numbering tuples;
  Indexes row_of_tuple;
  std::string buffer;
  for (Index row = 0; row < parent.rows(); ++row) {
    const Index tuple = tuples.add(tuple_of(parent, key.parent_columns, row, buffer));
    if (tuple == row_of_tuple.size()) row_of_tuple.push_back(row);
  }
  Indexes rows;
  for (Index row = 0; row < table.rows(); ++row) {
    const Index tuple = tuples.find(tuple_of(table, key.columns, row, buffer));
    rows.push_back(tuple == no_index ? no_index : row_of_tuple[tuple]);
  }
  return rows;
}

}  // namespace triplemill::gen::vig

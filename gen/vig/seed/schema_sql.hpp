// A seed database's schema as SQL.
#pragma once

#include <string>
#include <string_view>

#include "gen/vig/seed/database.hpp"

namespace triplemill::gen::vig {

std::string sql_name(std::string_view name);
/// In parentheses.
std::string sql_names(const io::Strings& names);
std::string describe(const Table& table, const Key& key);
std::string describe(const Database& database, const Table& table, const ForeignKey& key);

/// With all constraints, and the views.
std::string sqlite_schema(const Database& database);
/// Without constraints.
std::string sqlite_table(const Table& table);

/// With its schema where it needs that.
std::string postgresql_name(const Table& table);
/// The keys come apart from the tables: that allows cycles, and loading is faster before them.
std::string postgresql_tables(const Database& database);
std::string postgresql_constraints(const Database& database);

}  // namespace triplemill::gen::vig

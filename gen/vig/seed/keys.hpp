// Whether a seed database keeps its own keys, and which row each foreign key leads to.
#pragma once

#include "gen/vig/seed/database.hpp"

namespace triplemill::gen::vig {

enum class BrokenKeys { refuse, drop_rows, drop_keys };

/// Afterwards every constraint holds, and PostgreSQL accepts each.
void enforce_keys(Database& database, BrokenKeys policy);

/// For each row its parent's, or `no_index` if it has a NULL in the key or no such parent.
Indexes parent_rows(const Database& database, const Table& table, const ForeignKey& key);

}  // namespace triplemill::gen::vig

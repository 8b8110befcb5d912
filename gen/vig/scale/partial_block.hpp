// The last block of a growth that is not whole: the same share of every table, with all keys kept.
#pragma once

#include "gen/vig/scale/scaled_database.hpp"

namespace triplemill::gen::vig {

/// Rows go with their main parent. Where another parent is not in the block, the row refers to that
/// parent's copy in the block before; where the keys forbid this, the parent is added.
void choose_partial_block(ScaledDatabase& database);

/// Whether no other foreign key uses these columns, at either end, so that they may change alone.
bool is_independent(const Database& seed_database, Index table, const ForeignKey& key);
bool overlap(const Indexes& a, const Indexes& b);

}  // namespace triplemill::gen::vig

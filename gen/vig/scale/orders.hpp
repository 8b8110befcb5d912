// Keeps the orders that hold between two columns in every row, such as start <= end.
//
// A copy belongs to a value, not to a row, and each domain plans its copies alone. So the plans are
// made first, and only those that would break an order are changed, in one of three ways:
// - A varied value on the lower side loses the slots that lie too high.
// - A fresh value cannot lose any. Its domain is planned together with the other side's, as one
//   domain. Such a plan keeps the order of all its values, and their equality.
// - If the upper value has to stay, the copies of a fresh one are put below it.
// A change can break another order, so this is repeated. What remains broken gets a warning.
#pragma once

#include "gen/vig/scale/scaled_database.hpp"

namespace triplemill::gen::vig {

/// Changes the database's copies, and returns the warnings.
io::Strings keep_orders(ScaledDatabase& database, const Domains& domains);

}  // namespace triplemill::gen::vig

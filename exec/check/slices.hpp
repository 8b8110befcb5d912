// Finds the rows that a query with LIMIT or OFFSET may return, by asking a reference for more.
//
// Rows that tie under ORDER BY may come in any order, so a slice that cuts through a run of ties
// may take any of its rows. Without ORDER BY all rows tie. To find the runs without knowing the
// keys, we ask twice, and break ties by the rows' own text, once upwards and once downwards. A run
// ends wherever both replies have given the same rows so far.
#pragma once

#include <functional>
#include <string>

#include "exec/check/expected_answers.hpp"
#include "exec/check/query_shape.hpp"

namespace triplemill::exec {

/// Returns the rows of the reference's reply to a query, which stay readable.
using AskReference = std::function<RowSource(const std::string& query)>;

/// `expectation` has the reference's reply to the query itself, and gets every row that another
/// right reply may have. Returns false, and changes nothing, if the reference cannot list those.
bool allow_other_slices(const QueryShape& shape, const AskReference& ask, Expectation& expectation);

}  // namespace triplemill::exec

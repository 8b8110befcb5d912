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

/// Returns these columns of the reference's reply to a query, which stay readable.
using AskReference =
    std::function<RowSource(const std::string& query, const io::Strings& variables)>;

/// False if SPARQL leaves the order of these keys open: among blank nodes, or among literals of
/// different kinds or languages.
bool are_ordered_alike(const RowSource& keys, std::size_t columns);

/// True if the rows have a term for which the next text holds.
bool has_unordered_terms(const RowSource& rows);
inline constexpr std::string_view open_extremes =
    "SPARQL leaves open what MIN and MAX give for blank nodes and for texts with a language";

/// False if SPARQL leaves the order of the query's keys to the system. It looks at the first
/// 100,000 rows.
bool has_defined_order(const QueryShape& shape, const AskReference& ask);

/// `expectation` has the reference's reply to the query itself, and gets every row that another
/// right reply may have. Returns false, and changes nothing, if the reference cannot list those.
bool allow_other_slices(const QueryShape& shape, const AskReference& ask, Expectation& expectation);

}  // namespace triplemill::exec

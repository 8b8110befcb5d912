// The right answers to the 13 queries, worked out from the model one field at a time.
#pragma once

#include "gen/bowlogna/summary.hpp"
#include "gen/core/generator.hpp"

namespace triplemill::gen::bowlogna {

/// Queries are numbered from 0. One that needs a part which the dataset lacks has no rows.
void answer_rows(const Shape& shape, std::size_t query, const io::RowSink& sink);

/// Adds the field's share of each query's rows, before any limit.
void add_to_tally(const Shape& shape, const Field& field, const Summary& summary, Tally& tally);
std::vector<std::optional<std::uint64_t>> answer_counts(const Shape& shape, const Tally& tally);

}  // namespace triplemill::gen::bowlogna

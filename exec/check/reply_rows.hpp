// Reads the reply to any form of query as rows, so that all forms are compared in one way.
//
// A graph's rows are its triples. ASK has one row if it is true and none if it is false, so more
// triples can only add to it, as they do to other queries.
#pragma once

#include "io/rdf/query_form.hpp"
#include "io/rdf/sparql_results.hpp"

namespace triplemill::exec {

using RowSource = std::function<void(const io::RowSink&)>;

/// The names of the reply's columns. Throws io::BadResults.
io::Strings columns_of_reply(const io::Path& file, io::ResultFormat format, io::QueryForm form);

/// Each row has a term for each of `columns`. Throws io::BadResults unless the file is one whole
/// reply to a query of this form.
io::ResultSummary read_reply(const io::Path& file, io::ResultFormat format, io::QueryForm form,
                             const io::Strings& columns, const io::RowSink& sink);

/// The same rows with their terms in the order of `wanted`, since SELECT * fixes no order. A column
/// that is not among the `given` is unbound.
RowSource in_order_of(const io::Strings& wanted, const io::Strings& given, RowSource rows);

/// Returns the first few distinct rows that pass the test, each as a short line of text. It reads
/// no further than it has to.
io::Strings sample_of(const RowSource& rows, const io::Strings& columns, std::uint64_t most,
                      const std::function<bool(io::Row)>& is_wanted);

}  // namespace triplemill::exec

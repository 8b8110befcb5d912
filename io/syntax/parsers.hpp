// A parser for each syntax. Each throws BadSyntax with the line.
#pragma once

#include "io/syntax/line_reader.hpp"

namespace triplemill::io {

/// N-Triples, or with `has_graphs` N-Quads. If `on_bad_line` is set, it gets each line's fault, and
/// the parser goes on with the next line.
void parse_ntriples(LineReader& lines, bool has_graphs, const RdfDocument& document,
                    const StatementSink& sink,
                    const std::function<void(const BadSyntax&)>& on_bad_line = {});

/// Turtle, or with `has_graphs` TriG.
void parse_turtle(LineReader& lines, bool has_graphs, RdfDocument& document,
                  const StatementSink& sink);

/// With `is_decoded` the bytes are UTF-8, whatever the file declares. No other file is read.
void parse_rdfxml(const ByteReader& source, bool is_decoded, RdfDocument& document,
                  const StatementSink& sink);

}  // namespace triplemill::io

// A generator's N-Triples as Turtle.
#pragma once

#include <string>

#include "io/rdf/term.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::io {

/// Writes the triples of `source` in their order and one on each line, after one uncounted line
/// that declares the prefix. `source` has to put single spaces between its terms.
void write_as_turtle(const Prefix& prefix, const LineSource& source, LineWriter& out);

}  // namespace triplemill::io

// The four forms of a SPARQL query.
#pragma once

namespace triplemill::io {

enum class QueryForm { select, ask, construct, describe };

constexpr bool gives_graph(QueryForm form) {
  return form == QueryForm::construct || form == QueryForm::describe;
}

}  // namespace triplemill::io

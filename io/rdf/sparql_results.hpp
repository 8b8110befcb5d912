// Streaming readers for the four SPARQL 1.1 result formats, and for the graphs that queries return.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "io/base/error.hpp"
#include "io/base/file.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::io {

/// The last two are for graphs, whose rows are triples.
enum class ResultFormat { json, xml, tsv, csv, ntriples, turtle };
inline constexpr std::array all_result_formats{ResultFormat::json,     ResultFormat::xml,
                                               ResultFormat::tsv,      ResultFormat::csv,
                                               ResultFormat::ntriples, ResultFormat::turtle};

/// Without a dot.
std::string_view extension_of(ResultFormat format);
/// Those of the formats for tables, among which a system's file chooses.
const Strings& result_format_names();
ResultFormat result_format_named(std::string_view name);
std::string_view media_type_of(ResultFormat format);
/// From a Content-Type header.
std::optional<ResultFormat> result_format_of(std::string_view content_type);

/// A reply that is not a whole result in its format.
class BadResults : public Error {
 public:
  BadResults(bool ends_early, const std::string& message) : Error(message), cut_short(ends_early) {}
  explicit BadResults(const Limit& limit) : BadResults(false, "it is " + limit.complaint()) {}

  bool cut_short;
};

using RowSink = std::function<void(Row)>;

/// Passes each row on only the first time, going by 64-bit hashes.
RowSink distinct_rows(RowSink sink);

struct ResultSummary {
  /// The answer to an ASK query.
  std::optional<bool> boolean;
  /// CSV or TSV without a last line end, which is legal but is also what a cut reply looks like.
  bool lacks_line_end = false;
  /// Those that its head names.
  Strings variables;
};

/// Each row has one term for each of `variables`, in that order; other variables are left out.
/// Throws BadResults unless the whole file is one result. Without a sink it reads only as far as it
/// must to know the variables or the boolean. A graph has the variables s, p and o, in that order.
ResultSummary read_results(const Path& file, ResultFormat format, const Strings& variables,
                           const RowSink& sink);

/// Gives the next piece of a reply, and an empty one at its end.
using ByteSource = std::function<std::string_view()>;

/// For the formats of tables.
ResultSummary parse_results(const ByteSource& source, ResultFormat format, const Strings& variables,
                            const RowSink& sink);

// The readers behind parse_results.
ResultSummary parse_json_results(const ByteSource& source, const Strings& variables,
                                 const RowSink& sink);
ResultSummary parse_xml_results(const ByteSource& source, const Strings& variables,
                                const RowSink& sink);

}  // namespace triplemill::io

#include "io/rdf/sparql_results.hpp"

#include <array>
#include <unordered_set>

#include "io/base/checksum.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/text/csv.hpp"

namespace triplemill::io {
namespace {

constexpr std::array<std::string_view, 6> media_types{
    "application/sparql-results+json", "application/sparql-results+xml",
    "text/tab-separated-values",       "text/csv",
    "application/n-triples",           "text/turtle"};
constexpr std::array<std::string_view, 6> extensions{"json", "xml", "tsv", "csv", "nt", "ttl"};

// Turns the records of CSV or TSV into rows.
class TabularRows {
 public:
  TabularRows(bool is_csv, const Strings& variables, const RowSink& sink)
      : is_csv_(is_csv), variables_(variables), sink_(sink), row_(variables.size()) {}

  void take(const Strings& fields, std::uint64_t line) {
    if (!has_header()) return take_header(fields);
    if (!sink_) return;
    // With one column an empty line is a row with nothing bound; with more it is padding.
    if (width_ > 1 && fields.size() == 1 && fields[0].empty()) return;
    if (fields.size() != width_) {
      throw BadResults(
          false, fmt::format("line {} has {}, not {}: {}", line, counted(fields.size(), "field"),
                             width_, excerpt(join(fields), 100)));
    }
    for (std::size_t i = 0; i < row_.size(); ++i) read_term(fields[columns_[i]], row_[i], line);
    sink_(row_);
  }

  [[nodiscard]] bool has_header() const { return width_ > 0; }

  Strings names;

 private:
  void take_header(const Strings& fields) {
    for (std::string_view name : fields) {
      if (name.starts_with("\xEF\xBB\xBF")) name.remove_prefix(3);
      if (name.starts_with('?') || name.starts_with('$')) name.remove_prefix(1);
      names.emplace_back(trim(name));
    }
    for (const std::string& variable : variables_) {
      const auto found = std::ranges::find(names, variable);
      if (found == names.end()) {
        throw BadResults(false, fmt::format("the header lacks the variable {}: {}", variable,
                                            excerpt(join(fields), 100)));
      }
      columns_.push_back(found - names.begin());
    }
    width_ = fields.size();
  }

  void read_term(std::string_view field, Term& term, std::uint64_t line) const {
    if (field.empty()) {
      term.set(Term::Kind::unbound);
    } else if (is_csv_) {
      term.set(Term::Kind::untyped, field);
    } else if (field.starts_with('<') && field.find_first_of(">\\") == field.size() - 1 &&
               field.ends_with('>')) {
      term.set(Term::Kind::iri, field.substr(1, field.size() - 2));
    } else if (!parse_turtle_term(field, term)) {
      throw BadResults(false, fmt::format("line {} has no RDF term in: {}", line, excerpt(field)));
    }
  }

  bool is_csv_;
  const Strings& variables_;
  const RowSink& sink_;
  std::vector<Term> row_;
  std::vector<std::size_t> columns_;
  std::size_t width_ = 0;
};

ResultSummary parse_tabular_results(const ByteSource& source, bool is_csv, const Strings& variables,
                                    const RowSink& sink) {
  TabularRows rows(is_csv, variables, sink);
  bool is_in_sink = false;
  const auto take = [&](const Strings& fields, std::uint64_t line) {
    is_in_sink = true;
    rows.take(fields, line);
    is_in_sink = false;
  };
  CsvReader reader(is_csv ? ',' : '\t', is_csv, take, "the reply");
  for (std::string_view piece = source(); !piece.empty(); piece = source()) {
    try {
      reader.write(piece);
    } catch (const Error& past_limit) {
      if (is_in_sink) throw;
      throw BadResults(false, past_limit.what());
    }
    if (!sink && rows.has_header()) return {.variables = rows.names};
  }
  try {
    const CsvReader::Ending ending = reader.finish();
    if (ending == CsvReader::Ending::inside_quotes) throw BadResults(true, "it ends inside quotes");
    if (!rows.has_header()) throw BadResults(true, "it is empty");
    return {.lacks_line_end = ending == CsvReader::Ending::without_line_end,
            .variables = rows.names};
  } catch (BadResults& bad) {
    bad.cut_short = true;  // Whatever is wrong with an unfinished last line.
    throw;
  }
}

ResultSummary read_graph(const Path& file, ResultFormat format, const RowSink& sink) {
  ResultSummary summary{.variables = {"s", "p", "o"}};
  if (!sink) return summary;
  bool is_in_sink = false;
  const auto take = [&](Row triple) {
    is_in_sink = true;
    sink(triple);
    is_in_sink = false;
  };
  File reply = File::open(file);
  bool is_at_end = false;
  try {
    if (format == ResultFormat::turtle) {
      read_turtle(file, take);
      return summary;
    }
    NTriplesReader reader("the reply", take);
    reply.read_all([&](std::string_view piece) { reader.write(piece); });
    is_at_end = true;
    reader.finish();
    return summary;
  } catch (const Error& error) {
    if (is_in_sink || error.status() == ExitStatus::resumable) throw;
    throw BadResults(is_at_end, replace_all(error.what(), file.string(), "the reply"));
  }
}

}  // namespace

std::string_view extension_of(ResultFormat format) {
  return extensions[static_cast<std::size_t>(format)];
}

RowSink distinct_rows(RowSink sink) {
  return [sink = std::move(sink), seen = std::unordered_set<std::uint64_t>(),
          text = std::string()](Row row) mutable {
    text.clear();
    for (const Term& term : row) {
      append_ntriples(text, term);
      text += '\t';
    }
    if (seen.insert(hash(text)).second) sink(row);
  };
}

const Strings& result_format_names() {
  static const Strings names{"json", "xml", "tsv", "csv"};
  return names;
}

ResultFormat result_format_named(std::string_view name) {
  const Strings& names = result_format_names();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) refuse("unknown result format '{}'; {}", name, suggest(name, names));
  return static_cast<ResultFormat>(found - names.begin());
}

std::string_view media_type_of(ResultFormat format) {
  return media_types[static_cast<std::size_t>(format)];
}

std::optional<ResultFormat> result_format_of(std::string_view content_type) {
  const std::string type = lower_case(trim(split(content_type, ';')[0]));
  if (type.ends_with("json")) return ResultFormat::json;
  if (type.ends_with("xml")) return ResultFormat::xml;
  if (type == media_type_of(ResultFormat::tsv)) return ResultFormat::tsv;
  if (type == media_type_of(ResultFormat::csv)) return ResultFormat::csv;
  if (type.ends_with("n-triples") || type.ends_with("ntriples")) return ResultFormat::ntriples;
  if (type.ends_with("turtle") || type.ends_with("n3")) return ResultFormat::turtle;
  return std::nullopt;
}

ResultSummary read_results(const Path& file, ResultFormat format, const Strings& variables,
                           const RowSink& sink) {
  if (format >= ResultFormat::ntriples) return read_graph(file, format, sink);
  File reply = File::open(file);
  std::vector<char> buffer(128 << 10);
  return parse_results([&] { return reply.read(buffer); }, format, variables, sink);
}

ResultSummary parse_results(const ByteSource& source, ResultFormat format, const Strings& variables,
                            const RowSink& sink) {
  if (format == ResultFormat::json) return parse_json_results(source, variables, sink);
  if (format == ResultFormat::xml) return parse_xml_results(source, variables, sink);
  return parse_tabular_results(source, format == ResultFormat::csv, variables, sink);
}

}  // namespace triplemill::io

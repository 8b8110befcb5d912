#include <array>

#include "io/base/strings.hpp"
#include "io/syntax/parsers.hpp"
#include "io/syntax/tokens.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {
namespace {

// Most terms are passed on where they stand in the line, without a copy.
class LineParser {
 public:
  LineParser(bool has_graphs, const RdfDocument& document)
      : has_graphs_(has_graphs), document_(document) {}

  /// False for a line without a statement.
  bool parse(std::string_view line, Statement& statement) {
    rest_ = line;
    // Files that were joined have one at the start of each.
    skip(rest_, byte_order_mark);
    if (!skip_space(rest_)) return false;
    statement.subject = resource(spare_[0]);
    statement.predicate = iri(spare_[1]);
    statement.object = rest_.starts_with('"') ? literal(spare_[2]) : resource(spare_[2]);
    const bool has_graph = rest_.starts_with('<') || rest_.starts_with('_');
    statement.graph = has_graphs_ && has_graph ? resource(spare_[3]) : std::string_view();
    if (!skip(rest_, ".")) expected("a full stop", rest_);
    if (skip_space(rest_)) expected("the end of the line", rest_);
    return true;
  }

 private:
  std::string_view iri(std::string& spare) {
    const std::string_view term = take_iri(rest_, spare);
    if (!has_scheme(term.substr(1))) bad_syntax("the IRI {} is not absolute", excerpt(term, 100));
    skip_space(rest_);
    return term;
  }

  std::string_view resource(std::string& spare) {
    if (!skip(rest_, "_:")) return iri(spare);
    document_.spell_blank(take_label(rest_), spare);
    skip_space(rest_);
    return spare;
  }

  std::string_view literal(std::string& spare) {
    const std::string_view string = take_string(rest_, spare);
    skip_space(rest_);
    if (skip(rest_, "^^")) {
      skip_space(rest_);
      return literal_.assign(string).append("^^").append(iri(spare_[4]));
    }
    if (!rest_.starts_with('@')) return string;
    literal_.assign(string).append(take_language(rest_));
    skip_space(rest_);
    return literal_;
  }

  bool has_graphs_;
  const RdfDocument& document_;
  std::string_view rest_;
  std::array<std::string, 5> spare_;
  std::string literal_;
};

}  // namespace

void parse_ntriples(LineReader& lines, bool has_graphs, const RdfDocument& document,
                    const StatementSink& sink,
                    const std::function<void(const BadSyntax&)>& on_bad_line) {
  LineParser parser(has_graphs, document);
  Statement statement;
  for (;;) {
    std::string_view line;
    try {
      line = lines.next();
      if (line.empty()) return;
      if (parser.parse(line, statement)) sink(statement);
    } catch (BadSyntax& fault) {
      fault.line = lines.count();
      // A line that is too long to be read cannot be skipped.
      if (!on_bad_line || line.empty()) throw;
      on_bad_line(fault);
    }
  }
}

}  // namespace triplemill::io

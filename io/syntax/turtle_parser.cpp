#include <map>

#include "io/base/strings.hpp"
#include "io/syntax/parsers.hpp"
#include "io/syntax/tokens.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {
namespace {

std::string typed(std::string_view text, std::string_view type) {
  return fmt::format("\"{}\"^^<http://www.w3.org/2001/XMLSchema#{}>", text, type);
}

// A recursive descent, whose functions are named after the rules of the W3C's grammar.
class TurtleParser {
 public:
  TurtleParser(LineReader& lines, bool has_graphs, RdfDocument& document, const StatementSink& sink)
      : lines_(lines), has_graphs_(has_graphs), document_(document), sink_(sink) {}

  void parse() {
    while (has_more()) statement();
  }

 private:
  bool has_more() {
    while (!skip_space(rest_)) {
      rest_ = lines_.next();
      if (rest_.empty()) return false;
      if (lines_.count() == 1) skip(rest_, byte_order_mark);
    }
    return true;
  }

  char peek() { return has_more() ? rest_[0] : '\0'; }
  bool accept(std::string_view sign) { return has_more() && skip(rest_, sign); }
  void expect(std::string_view sign) {
    if (!accept(sign)) expected(fmt::format("'{}'", sign), rest_);
  }

  // Empty if what comes next is no word, or is the prefix of a name.
  std::string_view keyword() {
    has_more();
    const std::size_t length = word_length(rest_);
    return rest_.substr(length).starts_with(':') ? std::string_view() : rest_.substr(0, length);
  }

  void statement() {
    if (peek() == '@') {
      const std::string_view line = rest_;
      const std::string_view name = take_language(rest_).substr(1);
      if (name != "prefix" && name != "base") expected("@prefix or @base", line);
      directive(name == "prefix");
      return expect(".");
    }
    const std::string word = lower_case(keyword());
    if (word == "prefix" || word == "base") {
      take(rest_, word.size());
      directive(word == "prefix");
    } else if (has_graphs_ && word == "graph") {
      take(rest_, word.size());
      const bool is_anonymous = accept("[");
      if (is_anonymous) expect("]");
      wrapped_graph(is_anonymous ? document_.new_blank() : resource("the name of a graph"));
    } else if (has_graphs_ && peek() == '{') {
      wrapped_graph("");
    } else if (triples(has_graphs_)) {
      expect(".");
    }
  }

  void directive(bool is_prefix) {
    if (!is_prefix) {
      base_ = iri_reference();
      return;
    }
    has_more();
    const std::string name(take(rest_, word_length(rest_)));
    if (!skip(rest_, ":")) expected("a prefix with its colon", rest_);
    prefixes_[name] = '<' + iri_reference();
  }

  void wrapped_graph(std::string name) {
    expect("{");
    graph_ = std::move(name);
    while (peek() != '}') {
      triples(false);
      if (!accept(".")) break;
    }
    expect("}");
    graph_.clear();
  }

  // False if the subject turned out to be the name of a graph, which has then been read.
  bool triples(bool may_be_graph) {
    const bool is_list = peek() == '(';
    bool has_properties = false;
    const std::string subject = is_list         ? collection()
                                : peek() == '[' ? bracketed_node(has_properties)
                                                : resource("a subject");
    if (may_be_graph && !is_list && !has_properties && peek() == '{') {
      wrapped_graph(subject);
      return false;
    }
    if (!has_properties || !is_at_end_of_list()) predicate_object_list(subject);
    return true;
  }

  bool is_at_end_of_list() {
    const char next = peek();
    return next == '.' || next == ']' || next == '}';
  }

  void predicate_object_list(const std::string& subject) {
    do {
      const bool is_type = keyword() == "a" && skip(rest_, "a");
      const std::string predicate = is_type ? type_ : iri("a predicate");
      do {
        emit(subject, predicate, object());
      } while (accept(","));
      if (peek() != ';') return;
      while (accept(";")) {
      }
    } while (!is_at_end_of_list());
  }

  std::string object() {
    const char next = peek();
    if (next == '"' || next == '\'') return literal();
    if (next == '(') return collection();
    if (bool has_properties = false; next == '[') return bracketed_node(has_properties);
    if (is_digit(next) || next == '+' || next == '-' || next == '.') return number();
    if (const std::string_view word = keyword(); word == "true" || word == "false")
      return typed(take(rest_, word.size()), "boolean");
    return resource("an object");
  }

  void descend(std::string_view bracket) {
    expect(bracket);
    if (++depth_ > limits::turtle_nesting.most)
      bad_syntax("{}", limits::turtle_nesting.complaint());
  }

  std::string bracketed_node(bool& has_properties) {
    descend("[");
    std::string node = document_.new_blank();
    has_properties = peek() != ']';
    if (has_properties) predicate_object_list(node);
    expect("]");
    --depth_;
    return node;
  }

  std::string collection() {
    descend("(");
    std::string head = accept(")") ? nil_ : document_.new_blank();
    for (std::string cell = head; cell != nil_;) {
      emit(cell, first_, object());
      std::string next = accept(")") ? nil_ : document_.new_blank();
      emit(cell, rest_of_list_, next);
      cell = std::move(next);
    }
    --depth_;
    return head;
  }

  std::string resource(std::string_view role) {
    if (!accept("_:")) return iri(role);
    std::string node;
    document_.spell_blank(take_label(rest_), node);
    return node;
  }

  std::string iri_reference() {
    has_more();
    const std::string_view term = take_iri(rest_, spare_);
    return document_.resolve(term.substr(1, term.size() - 2), base_);
  }

  std::string iri(std::string_view role) {
    if (peek() == '<') return '<' + iri_reference() + '>';
    const std::string_view prefix = rest_.substr(0, word_length(rest_));
    if (!rest_.substr(prefix.size()).starts_with(':')) expected(role, rest_);
    const auto found = prefixes_.find(prefix);
    if (found == prefixes_.end()) bad_syntax("the prefix {}: is not declared", excerpt(prefix, 80));
    take(rest_, prefix.size() + 1);
    spare_ = found->second;
    move_local_name(rest_, spare_);
    return spare_ += '>';
  }

  std::string literal() {
    const std::string_view quotes = rest_[0] == '"' ? R"(""")" : "'''";
    std::string term =
        skip(rest_, quotes) ? long_string(quotes) : std::string(take_string(rest_, spare_));
    if (peek() == '@') {
      term += take_language(rest_);
    } else if (accept("^^")) {
      term.append("^^").append(iri("a datatype"));
    }
    return term;
  }

  std::string long_string(std::string_view quotes) {
    const std::uint64_t first_line = lines_.count();
    std::string string = "\"";
    for (;;) {
      if (rest_.empty()) rest_ = lines_.next();
      if (rest_.empty() || string.size() > limits::line.most)
        bad_syntax("the string that begins in line {} does not end", first_line);
      if (skip(rest_, quotes)) return string += '"';
      move_character(rest_, string);
    }
  }

  std::string number() {
    const auto has = [&](std::size_t at, std::string_view signs) {
      return at < rest_.size() && signs.find(rest_[at]) != signs.npos;
    };
    const auto after_digits = [&](std::size_t at) {
      while (at < rest_.size() && is_digit(rest_[at])) ++at;
      return at;
    };
    const auto after_exponent = [&](std::size_t at) {
      const std::size_t digits = at + (has(at + 1, "+-") ? 2 : 1);
      return has(at, "eE") && after_digits(digits) > digits ? after_digits(digits) : at;
    };
    const std::size_t begin = has(0, "+-") ? 1 : 0;
    const std::size_t whole = after_digits(begin);
    const std::size_t fraction = has(whole, ".") ? after_digits(whole + 1) : whole;
    const bool has_decimals = fraction > whole + 1;
    if (whole == begin && !has_decimals) expected("an object", rest_);
    if (const std::size_t end = after_exponent(fraction); end > fraction)
      return typed(take(rest_, end), "double");
    return typed(take(rest_, has_decimals ? fraction : whole),
                 has_decimals ? "decimal" : "integer");
  }

  void emit(std::string_view subject, std::string_view predicate, std::string_view value) {
    sink_({subject, predicate, value, graph_});
  }

  LineReader& lines_;
  bool has_graphs_;
  RdfDocument& document_;
  const StatementSink& sink_;
  /// Of the present line.
  std::string_view rest_;
  std::string spare_;
  std::string base_;
  std::string graph_;
  /// Each namespace has its opening bracket.
  std::map<std::string, std::string, std::less<>> prefixes_;
  std::uint64_t depth_ = 0;
  const std::string type_ = rdf_term("type");
  const std::string first_ = rdf_term("first");
  const std::string rest_of_list_ = rdf_term("rest");
  const std::string nil_ = rdf_term("nil");
};

}  // namespace

void parse_turtle(LineReader& lines, bool has_graphs, RdfDocument& document,
                  const StatementSink& sink) {
  try {
    TurtleParser(lines, has_graphs, document, sink).parse();
  } catch (BadSyntax& fault) {
    fault.line = lines.count();
    throw;
  }
}

}  // namespace triplemill::io

#include "io/rdf/rdf_reader.hpp"

#include <serd/serd.h>

#include <array>
#include <cstdio>
#include <exception>

#include "io/base/error.hpp"
#include "io/base/owner.hpp"
#include "io/base/strings.hpp"
#include "io/syntax/input_syntax.hpp"
#include "io/syntax/parsers.hpp"
#include "io/text/nesting.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {
namespace {

std::string_view text_of(const SerdNode* node) {
  if (node == nullptr || node->buf == nullptr) return {};
  return {reinterpret_cast<const char*>(node->buf), node->n_bytes};
}

Term::Kind kind_of(const SerdNode* node) {
  if (node->type == SERD_LITERAL) return Term::Kind::literal;
  return node->type == SERD_BLANK ? Term::Kind::blank : Term::Kind::iri;
}

class Parser {
 public:
  Parser(SerdSyntax syntax, TripleSink sink)
      : sink_(std::move(sink)),
        reader_(serd_reader_new(syntax, this, nullptr, on_base, on_prefix, on_statement, nullptr)) {
    serd_reader_set_strict(reader_.get(), true);
    serd_reader_set_error_sink(reader_.get(), on_error, this);
  }
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;

  /// From now on prefixed names and relative IRIs are expanded.
  void expand_from(const std::string& base) {
    const SerdNode node =
        serd_node_from_string(SERD_URI, reinterpret_cast<const uint8_t*>(base.c_str()));
    names_.reset(serd_env_new(&node));
  }

  /// Returns false on a syntax error, which `problem` and `problem_line` then describe.
  bool parse(const std::string& text) {
    if (text.empty()) return true;  // Serd would read past its end.
    // Serd would take a NUL for the end and pass over the rest.
    if (const auto nul = text.find('\0'); nul != std::string::npos) {
      problem = "a NUL byte";
      problem_line = line_at(text, nul);
      return false;
    }
    const SerdStatus status =
        serd_reader_read_string(reader_.get(), reinterpret_cast<const uint8_t*>(text.c_str()));
    if (thrown_) std::rethrow_exception(thrown_);
    if (status > SERD_FAILURE && problem.empty()) {
      problem = reinterpret_cast<const char*>(serd_strerror(status));
    }
    return problem.empty();
  }

  std::uint64_t triples = 0;
  std::string problem;
  std::uint64_t problem_line = 1;
  /// The name at fault, where Serd cannot tell its line.
  std::string undeclared;

 private:
  static SerdStatus on_base(void* handle, const SerdNode* iri) {
    SerdEnv* names = static_cast<Parser*>(handle)->names_.get();
    return names == nullptr ? SERD_ERR_BAD_SYNTAX : serd_env_set_base_uri(names, iri);
  }

  static SerdStatus on_prefix(void* handle, const SerdNode* prefix, const SerdNode* iri) {
    SerdEnv* names = static_cast<Parser*>(handle)->names_.get();
    return names == nullptr ? SERD_ERR_BAD_SYNTAX : serd_env_set_prefix(names, prefix, iri);
  }

  // False for a name whose prefix is not declared.
  bool spell(const SerdNode* node, std::string& text) {
    text = text_of(node);
    const bool is_name = node != nullptr && (node->type == SERD_CURIE || node->type == SERD_URI);
    if (!is_name || (node->type == SERD_URI && (!names_ || serd_uri_string_has_scheme(node->buf))))
      return true;
    SerdNode expanded = names_ ? serd_env_expand_node(names_.get(), node) : SERD_NODE_NULL;
    const Owner<SerdNode, serd_node_free> owner(&expanded);
    if (expanded.buf == nullptr) {
      problem = fmt::format("the prefix of {} is not declared", excerpt(text, 80));
      undeclared = text;
      return false;
    }
    text = text_of(&expanded);
    return true;
  }

  static SerdStatus on_statement(void* handle, SerdStatementFlags /*flags*/,
                                 const SerdNode* /*graph*/, const SerdNode* subject,
                                 const SerdNode* predicate, const SerdNode* object,
                                 const SerdNode* datatype, const SerdNode* language) {
    auto& self = *static_cast<Parser*>(handle);
    ++self.triples;
    if (!self.sink_ && object->type != SERD_CURIE) return SERD_SUCCESS;
    try {
      const std::array nodes{subject, predicate, object};
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        self.triple_[i].kind = kind_of(nodes[i]);
        if (!self.spell(nodes[i], self.triple_[i].value)) return SERD_ERR_BAD_CURIE;
      }
      if (!self.spell(datatype, self.triple_[2].datatype)) return SERD_ERR_BAD_CURIE;
      self.triple_[2].language = text_of(language);
      self.sink_(self.triple_);
      return SERD_SUCCESS;
    } catch (...) {  // An exception must not pass through C.
      self.thrown_ = std::current_exception();
      return SERD_ERR_UNKNOWN;
    }
  }

  static SerdStatus on_error(void* handle, const SerdError* error) {
    auto& self = *static_cast<Parser*>(handle);
    if (!self.problem.empty()) return SERD_SUCCESS;
    std::array<char, 200> message{};
    std::vsnprintf(message.data(), message.size(), error->fmt, *error->args);
    self.problem = excerpt(message.data());
    self.problem_line = error->line;
    return SERD_SUCCESS;
  }

  TripleSink sink_;
  std::array<Term, 3> triple_;
  std::exception_ptr thrown_;
  Owner<SerdEnv, serd_env_free> names_;
  Owner<SerdReader, serd_reader_free> reader_;
};

void refuse_xml(std::string_view text, const Path& file) {
  // Turtle can start with an IRI, but that holds no space.
  const std::string_view tag = text.substr(0, text.find('>'));
  if (!tag.starts_with('<') || (tag.find_first_of(" \t\n") == tag.npos && tag != "<rdf:RDF"))
    return;
  if (text.find("RDF") != text.npos && text.find("<Ontology ") >= text.find("RDF")) {
    refuse("{} is RDF/XML; convert it to Turtle with: {} > converted.ttl", file.string(),
           shell_command({"rapper", "-o", "turtle", file}));
  }
  if (tag.starts_with("<?xml") || tag.starts_with("<Ontology")) {
    refuse("{} is XML but not RDF/XML; save it as Turtle, as Protégé can", file.string());
  }
}

void read_turtle_text(const std::string& text, const Path& file, const TripleSink& sink,
                      const std::string& base) {
  refuse_xml(trim(text), file);
  check_nesting(text, Syntax::turtle, file);
  Parser parser(SERD_TURTLE, sink);
  parser.expand_from(base);
  if (parser.parse(text)) return;
  if (!parser.undeclared.empty()) {
    parser.problem_line = line_at(text, text.find(parser.undeclared));
  }
  refuse("{}:{}: this is not Turtle ({}); mend the line", file.string(), parser.problem_line,
         parser.problem);
}

std::string rdfxml_as_ntriples(std::string_view xml, const Path& file,
                               const std::string& blank_prefix) {
  const auto source = [&](std::span<char> buffer) {
    const std::size_t count = xml.copy(buffer.data(), buffer.size());
    xml.remove_prefix(count);
    return count;
  };
  RdfDocument document(usual_base, blank_prefix);
  std::string text;
  try {
    parse_rdfxml(source, /*is_decoded=*/true, document, [&](const Statement& triple) {
      text += fmt::format("{} {} {} .\n", triple.subject, triple.predicate, triple.object);
    });
  } catch (const BadSyntax& fault) {
    refuse("{}:{}: this is not RDF/XML ({}); mend the file", file.string(), fault.line,
           fault.what());
  }
  return text;
}

}  // namespace

struct NTriplesReader::State {
  State(std::string name, TripleSink sink, SerdSyntax syntax)
      : source(std::move(name)),
        is_turtle(syntax == SERD_TURTLE),
        parser(syntax, std::move(sink)) {}

  void parse_pending() {
    const bool may_nest =
        is_turtle && (pending.find('[') != pending.npos || pending.find('(') != pending.npos);
    if (may_nest && find_nesting(pending, Syntax::turtle, limits::turtle_nesting.most)) {
      fail("{}:{}: {}", source, lines_before + 1, limits::turtle_nesting.complaint());
    }
    if (!parser.parse(pending)) {
      fail("{}:{}: not {}: {}", source, lines_before + parser.problem_line,
           is_turtle ? "Turtle" : "N-Triples", parser.problem);
    }
    lines_before += std::ranges::count(pending, '\n');
  }

  std::string source;
  bool is_turtle;
  Parser parser;
  std::string pending;
  std::uint64_t lines_before = 0;
};

NTriplesReader::NTriplesReader(std::string source, TripleSink sink, RdfSyntax syntax) {
  constexpr std::array serd_syntaxes{SERD_NTRIPLES, SERD_NQUADS, SERD_TURTLE};
  const bool has_prefixes = syntax == RdfSyntax::turtle;
  // With a sink, every name is expanded and so checked.
  if (has_prefixes && !sink) sink = [](Row) {};
  state_ = std::make_unique<State>(std::move(source), std::move(sink),
                                   serd_syntaxes.at(static_cast<std::size_t>(syntax)));
  if (has_prefixes) state_->parser.expand_from(usual_base);
}

NTriplesReader::~NTriplesReader() = default;

void NTriplesReader::write(std::string_view text) {
  const std::string_view ending = state_->is_turtle ? " .\n" : "\n";
  if (const auto last = text.rfind(ending); last != std::string_view::npos) {
    state_->pending += text.substr(0, last + ending.size());
    text.remove_prefix(last + ending.size());
    finish();
  }
  state_->pending += text;
  if (state_->pending.size() > limits::line.most) {
    fail("{}:{}: {}", state_->source, state_->lines_before + 1, limits::line.complaint());
  }
}

void NTriplesReader::finish() {
  if (!state_->pending.empty()) state_->parse_pending();
  state_->pending.clear();
}

std::uint64_t NTriplesReader::triples() const { return state_->parser.triples; }

void read_turtle(const Path& file, const TripleSink& sink, const std::string& base) {
  read_turtle_text(read_text(file, limits::data_file), file, sink, base);
}

std::string turtle_as_ntriples(const Path& file, const std::string& blank_prefix) {
  const std::string source = read_text(file, limits::data_file);
  if (looks_like_xml(source)) return rdfxml_as_ntriples(source, file, blank_prefix);
  std::string text;
  const auto add = [&](Row triple) {
    for (Term term : triple) {
      if (term.kind == Term::Kind::blank) term.value.insert(0, blank_prefix);
      append_ntriples(text, term);
      text += ' ';
    }
    text += ".\n";
  };
  read_turtle_text(source, file, add, usual_base);
  return text;
}

bool parse_turtle_term(std::string_view text, Term& term) {
  // Serd would rename a label such as b1, and a bracket could open nesting without limit.
  if (text.starts_with("_:")) {
    term.set(Term::Kind::blank, text.substr(2));
    return text.size() > 2;
  }
  if (find_nesting(text, Syntax::turtle, 0)) return false;
  Parser parser(SERD_TURTLE, [&](Row triple) { term = triple[2]; });
  return parser.parse(fmt::format("<a:s> <a:p> {} .\n", text)) && parser.triples == 1;
}

}  // namespace triplemill::io

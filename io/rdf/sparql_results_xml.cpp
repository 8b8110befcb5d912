#include <expat.h>

#include <exception>

#include "io/base/owner.hpp"
#include "io/rdf/sparql_results.hpp"

namespace triplemill::io {
namespace {

// Expat joins a namespace and a local name with this.
constexpr char name_separator = ' ';

std::string_view local_name(std::string_view name) {
  return name.substr(name.rfind(name_separator) + 1);
}

std::string_view attribute(const char** attributes, std::string_view name) {
  for (; *attributes != nullptr; attributes += 2) {
    if (local_name(attributes[0]) == name) return attributes[1];
  }
  return {};
}

// Follows the parser through <sparql><results><result><binding name="x"><uri>.
class XmlRows {
 public:
  XmlRows(const Strings& variables, const RowSink& sink)
      : variables_(variables), sink_(sink), row_(variables.size()) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          guarded(self, [&](XmlRows& rows) { rows.open(local_name(name), attributes); });
        },
        [](void* self, const char* name) {
          guarded(self, [&](XmlRows& rows) { rows.close(local_name(name)); });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      guarded(self, [&](XmlRows& rows) { rows.text({text, static_cast<std::size_t>(size)}); });
    });
    // Entities could make a small reply a huge one.
    XML_SetEntityDeclHandler(parser_.get(), [](void* self, auto...) {
      guarded(self, [](XmlRows&) { throw BadResults(false, "the XML declares entities"); });
    });
  }

  void parse(std::string_view text, bool is_last) {
    // Expat reads an unfinished tag from its start again with each piece.
    if (tag_bytes_ > limits::xml_tag.most) throw BadResults(limits::xml_tag);
    if (row_bytes_ > limits::row.most) throw BadResults(limits::row);
    tag_bytes_ += text.size();
    row_bytes_ += text.size();
    const XML_Status status =
        XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), is_last ? 1 : 0);
    if (thrown_) std::rethrow_exception(thrown_);
    if (status == XML_STATUS_OK) return;
    if (is_last) throw BadResults(true, "the XML stops before its end");
    throw BadResults(false, fmt::format("it is not XML: {} in line {}",
                                        XML_ErrorString(XML_GetErrorCode(parser_.get())),
                                        XML_GetCurrentLineNumber(parser_.get())));
  }

  [[nodiscard]] bool has_seen_results() const { return saw_results_; }

  [[nodiscard]] ResultSummary summary() const {
    if (saw_results_) return {.variables = named_};
    const std::string_view truth = trim(boolean_);
    if (truth != "true" && truth != "1" && truth != "false" && truth != "0")
      throw BadResults(false, "the XML holds no results");
    return {.boolean = truth == "true" || truth == "1"};
  }

 private:
  // An exception must not pass through C.
  template <class Action>
  static void guarded(void* handle, Action action) {
    auto& self = *static_cast<XmlRows*>(handle);
    self.tag_bytes_ = 0;
    try {
      if (!self.thrown_) action(self);
    } catch (...) {
      self.thrown_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  void open(std::string_view name, const char** attributes) {
    if (depth_++ == 0 && name != "sparql") {
      throw BadResults(false, fmt::format("the XML is <{}>, not <sparql>", excerpt(name, 40)));
    }
    if (depth_ > limits::nesting.most) throw BadResults(limits::nesting);
    if (name == "results") {
      saw_results_ = in_results_ = true;
    } else if (name == "variable") {
      if (named_.size() == limits::columns.most) throw BadResults(limits::columns);
      named_.emplace_back(attribute(attributes, "name"));
    } else if (name == "boolean") {
      text_target_ = &boolean_;
    } else if (name == "result") {
      for (Term& term : row_) term.set(Term::Kind::unbound);
    } else if (name == "binding") {
      const auto found = std::ranges::find(variables_, attribute(attributes, "name"));
      term_ = found == variables_.end() ? &unwanted_ : &row_[found - variables_.begin()];
    } else if (name == "uri" || name == "bnode" || name == "literal") {
      term_->set(name == "uri"     ? Term::Kind::iri
                 : name == "bnode" ? Term::Kind::blank
                                   : Term::Kind::literal);
      term_->datatype = attribute(attributes, "datatype");
      term_->language = attribute(attributes, "lang");
      text_target_ = &term_->value;
    } else if (in_results_ && name != "unbound") {
      throw BadResults(false, fmt::format("the results hold <{}>", excerpt(name, 40)));
    }
  }

  void close(std::string_view name) {
    --depth_;
    text_target_ = nullptr;
    if (name == "result") {
      row_bytes_ = 0;
      if (sink_) sink_(row_);
    }
    if (name == "results") in_results_ = false;
  }

  void text(std::string_view piece) {
    if (text_target_ != nullptr) {
      *text_target_ += piece;
    } else if (in_results_ && !trim(piece).empty()) {
      throw BadResults(false, "stray text among the results: " + excerpt(piece, 100));
    }
  }

  const Strings& variables_;
  const RowSink& sink_;
  std::vector<Term> row_;
  Term unwanted_;
  Term* term_ = &unwanted_;
  std::string* text_target_ = nullptr;
  Strings named_;
  std::string boolean_;
  std::size_t depth_ = 0;
  /// Since the parser last called, and since the last row.
  std::uint64_t tag_bytes_ = 0;
  std::uint64_t row_bytes_ = 0;
  bool saw_results_ = false;
  bool in_results_ = false;
  std::exception_ptr thrown_;
  Owner<XML_ParserStruct, XML_ParserFree> parser_{XML_ParserCreateNS(nullptr, name_separator)};
};

}  // namespace

ResultSummary parse_xml_results(const ByteSource& source, const Strings& variables,
                                const RowSink& sink) {
  XmlRows rows(variables, sink);
  for (std::string_view piece = source(); !piece.empty(); piece = source()) {
    rows.parse(piece, false);
    if (!sink && rows.has_seen_results()) return rows.summary();
  }
  rows.parse({}, true);
  return rows.summary();
}

}  // namespace triplemill::io

// Writes LUBM's terms as one RDF/XML document, which imports the ontology as UBA's files do.
#pragma once

#include <fmt/format.h>

#include "gen/lubm/terms.hpp"
#include "io/base/strings.hpp"
#include "io/rdf/term.hpp"
#include "io/text/line_writer.hpp"

namespace triplemill::gen::lubm {

/// Each triple has a line. Three lines come before them and one after, and those are not counted.
class RdfXmlWriter {
 public:
  RdfXmlWriter(const std::string& ontology_iri, io::LineWriter& out)
      : spellings_(ontology_iri),
        out_(out),
        // Of all that XML escapes, only this can occur in an IRI, and only in the ontology's.
        line_(fmt::format(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<rdf:RDF xmlns:rdf=\"{0}\" xmlns:owl=\"{1}\" xmlns:ub=\"{2}#\">\n"
            "<owl:Ontology rdf:about=\"\"><owl:imports rdf:resource=\"{2}\"/></owl:Ontology>\n",
            io::rdf, io::owl, io::replace_all(ontology_iri, "&", "&amp;"))) {}

  void begin(const Department& department) {
    spellings_.move_to(department.university, department.number);
  }

  template <std::size_t OfSubject, std::size_t OfObject>
  void triple(const Term<OfSubject>& subject, Property property, const Term<OfObject>& object) {
    const std::string_view about = value_of(subject);
    if (property == Property::type) {
      begin_element("ub:", class_name(object.form - form::type), about);
      return;
    }
    if (about == subject_) {
      end_line();
      line_ += "  ";
    } else {
      begin_element("rdf:", "Description", about);
    }
    const std::string_view name = name_of(property);
    line_.append("<ub:").append(name);
    if (form::is_literal(object.form)) {
      line_.append(">").append(value_of(object)).append("</ub:").append(name).append(">");
    } else {
      line_.append(" rdf:resource=\"").append(value_of(object)).append("\"/>");
    }
  }

  /// There has to be a triple.
  void finish() {
    line_.append(end_tag_).append("\n</rdf:RDF>");
    end_line();
  }

 private:
  /// Without its brackets or quotes. It holds until the next call.
  template <std::size_t Count>
  std::string_view value_of(const Term<Count>& term) {
    term_.clear();
    spellings_.append(term_, term);
    return std::string_view(term_).substr(1, term_.size() - 2);
  }

  void begin_element(std::string_view prefix, std::string_view name, std::string_view about) {
    if (!end_tag_.empty()) {
      line_ += end_tag_;
      end_line();
    }
    subject_ = about;
    line_.append("<").append(prefix).append(name).append(" rdf:about=\"").append(about) += "\">";
    end_tag_.assign("</").append(prefix).append(name) += '>';
  }

  void end_line() {
    out_.line(io::Text{line_ += '\n'});
    line_.clear();
  }

  Spellings spellings_;
  io::LineWriter& out_;
  /// It waits for the next triple, which decides whether the element ends on it.
  std::string line_;
  std::string subject_;
  std::string end_tag_;
  std::string term_;
};

}  // namespace triplemill::gen::lubm

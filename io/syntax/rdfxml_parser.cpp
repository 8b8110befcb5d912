// Expat reads the XML. This follows section 7 of "RDF 1.1 XML Syntax", with a stack of elements.
#include <expat.h>

#include <exception>
#include <optional>

#include "io/base/limits.hpp"
#include "io/base/owner.hpp"
#include "io/base/strings.hpp"
#include "io/syntax/parsers.hpp"
#include "io/syntax/tokens.hpp"
#include "io/syntax/xml_literal.hpp"

namespace triplemill::io {
namespace {

constexpr std::string_view rdf_space = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return contains(words, word);
}

bool is_rdf(const XmlName& name, std::string_view local) {
  return name.local == local && name.space == rdf_space;
}

// `also_forbidden` are further names of RDF that cannot stand in this place.
std::string term_of(const XmlName& name, std::initializer_list<std::string_view> also_forbidden) {
  if (!has_scheme(name.space)) bad_syntax("{} has no absolute namespace", name.as_written());
  if (name.space == rdf_space &&
      (is_one_of(name.local, also_forbidden) ||
       is_one_of(name.local, {"RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype",
                              "aboutEach", "aboutEachPrefix", "bagID"}))) {
    bad_syntax("{} cannot stand here", name.as_written());
  }
  check_iri(name.space);
  return fmt::format("<{}{}>", name.space, name.local);
}

/// What an element may hold. `value` is text or one node.
enum class Holds { nodes, properties, value, list, xml, nothing };

struct Element {
  Holds holds = Holds::nodes;
  std::string base;
  /// With its @.
  std::string language;
  /// Of its properties, or of the statement that it makes as a property.
  std::string subject;
  std::string predicate;
  /// The IRI that reifies this statement, if there is one.
  std::string statement;
  std::string datatype;
  std::uint64_t members = 0;
};

struct Attributes {
  std::optional<std::string_view> id, about, node_id, resource, datatype, parse_type;
  std::vector<XmlAttribute> properties;

  std::optional<std::string_view>* place_of(std::string_view name) {
    return name == "ID"          ? &id
           : name == "about"     ? &about
           : name == "nodeID"    ? &node_id
           : name == "resource"  ? &resource
           : name == "datatype"  ? &datatype
           : name == "parseType" ? &parse_type
                                 : nullptr;
  }
};

class RdfXmlGrammar {
 public:
  RdfXmlGrammar(RdfDocument& document, const StatementSink& sink)
      : document_(document), sink_(sink) {}

  void open(const char* element_name, const char** pairs) {
    const XmlName name(element_name);
    std::vector<XmlAttribute> all;
    for (; *pairs != nullptr; pairs += 2) all.push_back({XmlName(pairs[0]), pairs[1]});
    Element& parent = open_.back();
    if (parent.holds == Holds::xml) return xml_.open(name, std::move(all));
    if (open_.size() == 1) check_root(name, all);
    Element element{.base = parent.base, .language = parent.language};
    const Attributes attributes = sort_out(all, element);
    if (parent.holds == Holds::properties) {
      open_property(name, attributes, parent, element);
    } else if (open_.size() > 1 || !is_rdf(name, "RDF")) {
      open_node(name, attributes, element);
      attach(element.subject, parent);
    }
    open_.push_back(std::move(element));
  }

  void close(const char* name) {
    if (xml_.has_open_element()) return xml_.close(XmlName(name));
    const Element& element = open_.back();
    if (element.holds == Holds::value) {
      state(element, spell_string(std::exchange(text_, {})) +
                         (element.datatype.empty() ? element.language : "^^" + element.datatype));
    } else if (element.holds == Holds::xml) {
      state(element, spell_string(std::exchange(xml_.text, {})) + "^^" + rdf_term("XMLLiteral"));
    } else if (element.holds == Holds::list) {
      state(element, rdf_term("nil"));
    }
    open_.pop_back();
  }

  void add_text(const char* bytes, int count) {
    const std::string_view text(bytes, count);
    if (open_.back().holds == Holds::xml) {
      xml_.add_text(text);
    } else if (open_.back().holds == Holds::value) {
      text_ += text;
    } else {
      refuse_text(text);
    }
    if (text_.size() + xml_.text.size() > limits::line.most)
      bad_syntax("the literal is past the limit of {} MiB", limits::line.most / limits::mib);
  }

  void add_comment(const char* text) {
    if (open_.back().holds == Holds::xml) xml_.text += fmt::format("<!--{}-->", text);
  }

  void add_instruction(const char* target, const char* text) {
    if (open_.back().holds == Holds::xml)
      xml_.text += fmt::format("<?{}{}{}?>", target, *text == '\0' ? "" : " ", text);
  }

 private:
  static void refuse_text(std::string_view text) {
    if (text.find_first_not_of(" \t\r\n") != text.npos)
      bad_syntax("the text '{}' cannot stand here", excerpt(trim(text), 40));
  }

  // rdf:RDF may be left out, but then much other XML would pass for RDF.
  static void check_root(const XmlName& name, const std::vector<XmlAttribute>& attributes) {
    const auto is_of_rdf = [](const XmlAttribute& one) { return one.name.space == rdf_space; };
    if (name.space == rdf_space || std::ranges::any_of(attributes, is_of_rdf)) return;
    bad_syntax("it begins with <{}>, so it is XML but not RDF/XML{}", name.as_written(),
               name.local == "Ontology" ? "; Protégé can save OWL/XML as RDF/XML or Turtle" : "");
  }

  Attributes sort_out(const std::vector<XmlAttribute>& all, Element& element) {
    Attributes attributes;
    for (auto [name, value] : all) {
      if (name.prefix == "xml" && name.local == "base") {
        check_iri(value);
        element.base = document_.resolve(value, element.base);
      } else if (name.prefix == "xml" && name.local == "lang") {
        element.language = value.empty() ? "" : fmt::format("@{}", value);
        std::string_view rest = element.language;
        if (!value.empty() && take_language(rest) != element.language)
          bad_syntax("'{}' is no language tag", excerpt(value, 40));
      }
      if (equal_ignoring_case((name.prefix.empty() ? name.local : name.prefix).substr(0, 3), "xml"))
        continue;
      // Early files wrote these without a namespace.
      if (name.space.empty() &&
          is_one_of(name.local, {"ID", "about", "resource", "parseType", "type"}))
        name.space = rdf_space;
      if (auto* place = name.space == rdf_space ? attributes.place_of(name.local) : nullptr) {
        *place = value;
      } else {
        attributes.properties.push_back({name, value});
      }
    }
    return attributes;
  }

  std::string iri(std::string_view reference, const Element& element) {
    check_iri(reference);
    return '<' + document_.resolve(reference, element.base) + '>';
  }

  static std::string checked_name(std::string_view name) {
    if (!is_xml_name(name))
      bad_syntax("'{}' is no name for rdf:ID or rdf:nodeID", excerpt(name, 40));
    return std::string(name);
  }

  std::string blank(const std::optional<std::string_view>& node_id) {
    if (!node_id) return document_.new_blank();
    std::string node;
    document_.spell_blank(checked_name(*node_id), node);
    // A label of N-Triples cannot end in a full stop, and two names must not get one label.
    if (node.ends_with('.') || node.ends_with('_')) node += '_';
    return node;
  }

  void add_properties(const std::string& node, const Attributes& attributes,
                      const Element& element) {
    for (const auto& [name, value] : attributes.properties) {
      sink_({node, term_of(name, {"li", "Description"}),
             is_rdf(name, "type") ? iri(value, element) : spell_string(value) + element.language});
    }
  }

  void open_node(const XmlName& name, const Attributes& attributes, Element& element) {
    const auto& [id, about, node_id, resource, datatype, parse_type, properties] = attributes;
    if (resource || datatype || parse_type)
      bad_syntax("the node {} has an attribute that is only for properties", name.as_written());
    if ((id && about) || (node_id && (id || about)))
      bad_syntax("{} has more than one of rdf:about, rdf:ID and rdf:nodeID", name.as_written());
    element.holds = Holds::properties;
    element.subject = about ? iri(*about, element)
                      : id  ? iri('#' + checked_name(*id), element)
                            : blank(node_id);
    if (!is_rdf(name, "Description")) sink_({element.subject, type_, term_of(name, {"li"})});
    add_properties(element.subject, attributes, element);
  }

  void attach(const std::string& node, Element& parent) {
    if (parent.holds == Holds::list) {
      std::string cell = document_.new_blank();
      state(parent, cell);
      sink_({cell, rdf_term("first"), node});
      parent.subject = std::move(cell);
      parent.predicate = rdf_term("rest");
      parent.statement.clear();
    } else if (parent.holds == Holds::value && parent.datatype.empty()) {
      refuse_text(std::exchange(text_, {}));
      state(parent, node);
      parent.holds = Holds::nothing;
    } else if (parent.holds != Holds::nodes) {
      bad_syntax("the property {} has a value already", excerpt(parent.predicate, 100));
    }
  }

  void open_property(const XmlName& name, const Attributes& attributes, Element& parent,
                     Element& element) {
    const auto& [id, about, node_id, resource, datatype, parse_type, properties] = attributes;
    const bool names_node = resource || node_id || !properties.empty();
    if (about || (resource && node_id) || (parse_type && datatype) ||
        (names_node && (parse_type || datatype)))
      bad_syntax("the attributes of the property {} do not go together", name.as_written());
    element.subject = parent.subject;
    element.predicate = is_rdf(name, "li") ? rdf_term(fmt::format("_{}", ++parent.members))
                                           : term_of(name, {"Description"});
    if (id) element.statement = iri('#' + checked_name(*id), element);
    if (datatype) element.datatype = iri(*datatype, element);
    if (names_node || parse_type == "Resource") {
      const std::string node = resource ? iri(*resource, element) : blank(node_id);
      state(element, node);
      add_properties(node, attributes, element);
      element.subject = node;
      element.holds = names_node ? Holds::nothing : Holds::properties;
    } else {
      element.holds = !parse_type                  ? Holds::value
                      : parse_type == "Collection" ? Holds::list
                                                   : Holds::xml;
    }
  }

  void state(const Element& property, const std::string& object) {
    sink_({property.subject, property.predicate, object});
    if (property.statement.empty()) return;
    sink_({property.statement, type_, rdf_term("Statement")});
    sink_({property.statement, rdf_term("subject"), property.subject});
    sink_({property.statement, rdf_term("predicate"), property.predicate});
    sink_({property.statement, rdf_term("object"), object});
  }

  RdfDocument& document_;
  const StatementSink& sink_;
  /// The first stands for the document.
  std::vector<Element> open_ = std::vector<Element>(1);
  std::string text_;
  XmlLiteral xml_;
  const std::string type_ = rdf_term("type");
};

struct XmlReading {
  RdfXmlGrammar grammar;
  Owner<XML_ParserStruct, XML_ParserFree> parser;
  std::exception_ptr thrown;
  std::uint64_t thrown_in_line = 0;
};

// An exception must not pass through C.
template <auto handler, class... Args>
void XMLCALL guarded(void* handle, Args... args) {
  auto& reading = *static_cast<XmlReading*>(handle);
  if (reading.thrown) return;
  try {
    (reading.grammar.*handler)(args...);
  } catch (...) {
    reading.thrown = std::current_exception();
    reading.thrown_in_line = XML_GetCurrentLineNumber(reading.parser.get());
    XML_StopParser(reading.parser.get(), XML_FALSE);
  }
}

[[noreturn]] void throw_fault(const XmlReading& reading) try {
  if (reading.thrown) std::rethrow_exception(reading.thrown);
  const XML_Error code = XML_GetErrorCode(reading.parser.get());
  if (code == XML_ERROR_NOT_STANDALONE || code == XML_ERROR_EXTERNAL_ENTITY_HANDLING)
    bad_syntax("external DTDs, external entities and parameter entities are not read");
  bad_syntax("{}", XML_ErrorString(code));
} catch (BadSyntax& fault) {
  fault.line =
      reading.thrown ? reading.thrown_in_line : XML_GetCurrentLineNumber(reading.parser.get());
  throw;
}

}  // namespace

void parse_rdfxml(const ByteReader& source, bool is_decoded, RdfDocument& document,
                  const StatementSink& sink) {
  XmlReading reading{{document, sink}};
  reading.parser.reset(XML_ParserCreateNS(is_decoded ? "UTF-8" : nullptr, XmlName::separator));
  XML_Parser parser = reading.parser.get();
  if (parser == nullptr) throw std::bad_alloc();
  XML_SetUserData(parser, &reading);
  XML_SetReturnNSTriplet(parser, 1);
  XML_SetElementHandler(parser, guarded<&RdfXmlGrammar::open>, guarded<&RdfXmlGrammar::close>);
  XML_SetCharacterDataHandler(parser, guarded<&RdfXmlGrammar::add_text>);
  XML_SetCommentHandler(parser, guarded<&RdfXmlGrammar::add_comment>);
  XML_SetProcessingInstructionHandler(parser, guarded<&RdfXmlGrammar::add_instruction>);
  // Without these two, Expat would leave out in silence what it has not read.
  XML_SetNotStandaloneHandler(parser, [](void*) { return 0; });
  XML_SetExternalEntityRefHandler(
      parser, [](XML_Parser, const char*, const char*, const char*, const char*) { return 0; });
  std::vector<char> buffer(128 << 10);
  for (int count = 1; count > 0;) {
    count = static_cast<int>(source(buffer));
    if (XML_Parse(parser, buffer.data(), count, count == 0 ? 1 : 0) != XML_STATUS_OK)
      throw_fault(reading);
  }
}

}  // namespace triplemill::io

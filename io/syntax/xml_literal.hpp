// Writes the content of rdf:parseType="Literal" as exclusive canonical XML, as RDF/XML demands.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace triplemill::io {

struct XmlName {
  /// Expat puts this between the parts of a name. XML cannot hold it.
  static constexpr char separator = '\x1F';

  explicit XmlName(std::string_view from_expat);
  [[nodiscard]] std::string as_written() const;

  std::string_view space;
  std::string_view local;
  std::string_view prefix;
};

struct XmlAttribute {
  XmlName name;
  std::string_view value;
};

class XmlLiteral {
 public:
  void open(const XmlName& element, std::vector<XmlAttribute> attributes);
  void close(const XmlName& element);
  void add_text(std::string_view content);
  [[nodiscard]] bool has_open_element() const { return !declared_.empty(); }

  std::string text;

 private:
  [[nodiscard]] std::string_view namespace_in_effect(std::string_view prefix) const;

  /// The namespaces that each open element has declared, by their prefix.
  std::vector<std::map<std::string, std::string, std::less<>>> declared_;
};

}  // namespace triplemill::io

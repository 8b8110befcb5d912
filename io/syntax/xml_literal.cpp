#include "io/syntax/xml_literal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/syntax/document.hpp"
#include "io/syntax/tokens.hpp"

namespace triplemill::io {
namespace {

// Each element looks up its namespaces in all that are open.
constexpr std::size_t most_xml_levels = 1000;

void append_xml(std::string& out, std::string_view text, std::string_view escaped) {
  for (const char letter : text) {
    if (escaped.find(letter) == escaped.npos) {
      out += letter;
    } else {
      out += letter == '&'   ? "&amp;"
             : letter == '<' ? "&lt;"
             : letter == '>' ? "&gt;"
             : letter == '"' ? "&quot;"
                             : fmt::format("&#x{:X};", static_cast<int>(letter));
    }
  }
}

void append_attribute(std::string& out, std::string_view name, std::string_view value) {
  out.append(" ").append(name).append("=\"");
  append_xml(out, value, "&<\"\t\n\r");
  out += '"';
}

}  // namespace

XmlName::XmlName(std::string_view from_expat) {
  const auto next_part = [&] {
    const std::string_view part = take(from_expat, from_expat.find(separator));
    take(from_expat, 1);
    return part;
  };
  if (from_expat.find(separator) != from_expat.npos) space = next_part();
  local = next_part();
  prefix = from_expat;
}

std::string XmlName::as_written() const {
  return fmt::format("{}{}{}", prefix, prefix.empty() ? "" : ":", local);
}

std::string_view XmlLiteral::namespace_in_effect(std::string_view prefix) const {
  for (auto element = declared_.rbegin(); element != declared_.rend(); ++element) {
    if (const auto found = element->find(prefix); found != element->end()) return found->second;
  }
  return {};
}

void XmlLiteral::open(const XmlName& element, std::vector<XmlAttribute> attributes) {
  if (declared_.size() == most_xml_levels)
    bad_syntax("the XML literal is past the limit of {} levels", most_xml_levels);
  declared_.emplace_back();
  const auto declare = [&](const XmlName& name) {
    if (name.prefix != "xml" && namespace_in_effect(name.prefix) != name.space)
      declared_.back().emplace(name.prefix, name.space);
  };
  declare(element);
  for (const XmlAttribute& attribute : attributes) {
    if (!attribute.name.prefix.empty()) declare(attribute.name);
  }
  text.append("<").append(element.as_written());
  for (const auto& [prefix, space] : declared_.back())
    append_attribute(text, prefix.empty() ? "xmlns" : "xmlns:" + prefix, space);
  std::ranges::sort(attributes, {}, [](const XmlAttribute& attribute) {
    return std::pair(attribute.name.space, attribute.name.local);
  });
  for (const auto& [name, value] : attributes) append_attribute(text, name.as_written(), value);
  text += '>';
}

void XmlLiteral::close(const XmlName& element) {
  declared_.pop_back();
  text += fmt::format("</{}>", element.as_written());
}

void XmlLiteral::add_text(std::string_view content) { append_xml(text, content, "&<>\r"); }

}  // namespace triplemill::io

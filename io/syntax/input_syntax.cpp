#include "io/syntax/input_syntax.hpp"

#include <array>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/syntax/tokens.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {
namespace {

using Family = InputSyntax::Family;

constexpr auto all_syntaxes = std::to_array<InputSyntax>({
    {"ntriples", "N-Triples", ".nt .ntriples", Family::lines},
    {"nquads", "N-Quads", ".nq .nquads", Family::lines, true},
    {"turtle", "Turtle", ".ttl .turtle .n3", Family::turtle},
    {"trig", "TriG", ".trig", Family::turtle, true},
    {"rdfxml", "RDF/XML", ".rdf .owl .rdfs .xml", Family::xml},
});

std::string_view first_statement(std::string_view text) {
  skip(text, byte_order_mark);
  for (text = trim(text); text.starts_with('#'); text = trim(text))
    take(text, text.find_first_of("\r\n"));
  return text;
}

bool is_utf16(std::string_view start) {
  return start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF") ||
         start.substr(0, 2).find('\0') != start.npos;
}

}  // namespace

std::span<const InputSyntax> input_syntaxes() { return all_syntaxes; }

const InputSyntax& input_syntax_named(std::string_view name) {
  const InputSyntax* syntax = find_named(all_syntaxes, lower_case(name));
  if (syntax == nullptr)
    refuse("unknown syntax '{}'; {}", name, suggest(name, names_of(all_syntaxes)));
  return *syntax;
}

const InputSyntax* syntax_by_name(const Path& file) {
  Path name = lower_case(file.filename().native());
  if (contains(split(".gz .gzip .bz2 .bzip2 .xz .zst .zstd", ' '), name.extension().native()))
    name = name.stem();
  for (const InputSyntax& syntax : all_syntaxes) {
    if (contains(split(syntax.extensions, ' '), name.extension().native())) return &syntax;
  }
  return nullptr;
}

bool looks_like_xml(std::string_view start) {
  const std::string_view text = first_statement(start);
  // Turtle can begin with an IRI, but that holds no space.
  const std::string_view tag = text.substr(0, text.find('>'));
  return tag.starts_with("<?xml") || tag.starts_with("<!") || tag == "<rdf:RDF" ||
         (tag.starts_with('<') && tag.find("xmlns") != tag.npos &&
          tag.find_first_of(" \t\r\n") != tag.npos);
}

const InputSyntax& recognise_syntax(const Path& file, std::string_view start) {
  constexpr std::size_t tar_magic_at = 257;
  if (start.starts_with("PK\3\4") || start.starts_with("7z\xBC\xAF") ||
      start.find(std::string_view("\0ustar", 6)) == tar_magic_at - 1)
    refuse("{} is an archive; unpack it, and name the files in it", file.string());
  const InputSyntax* named = syntax_by_name(file);
  const bool may_be_xml = named == nullptr || named->family == Family::xml;
  if (is_utf16(start)) {
    if (may_be_xml) return input_syntax_named("rdfxml");
    refuse("{} is not UTF-8; convert it, as with iconv -f UTF-16 -t UTF-8", file.string());
  }
  if (!may_be_xml) return *named;
  if (looks_like_xml(start)) return input_syntax_named("rdfxml");
  // A file named .owl is often Turtle. TriG and N-Quads each include their sibling without graphs.
  const std::string_view text = first_statement(start);
  const bool has_full_names = text.starts_with('<') || text.starts_with("_:");
  return input_syntax_named(named == nullptr && has_full_names ? "nquads" : "trig");
}

}  // namespace triplemill::io

#include "io/syntax/document.hpp"

#include <algorithm>

#include "io/syntax/tokens.hpp"

namespace triplemill::io {
namespace {

// Each part keeps its delimiter, so that an empty part differs from an absent one.
struct IriParts {
  std::string_view scheme, authority, path, query, fragment;

  explicit IriParts(std::string_view iri) {
    const auto until = [&](std::string_view ends, std::size_t from = 0) {
      return take(iri, std::min(iri.find_first_of(ends, from), iri.size()));
    };
    if (has_scheme(iri)) scheme = take(iri, iri.find(':') + 1);
    if (iri.starts_with("//")) authority = until("/?#", 2);
    path = until("?#");
    query = until("#");
    fragment = iri;
  }
};

std::string without_dot_segments(std::string_view path) {
  std::string result;
  while (!path.empty()) {
    const std::string_view segment = take(path, std::min(path.find('/', 1), path.size()));
    if (segment == "." || segment == "..") {
      skip(path, "/");
    } else if (segment == "/." || segment == "/..") {
      const auto slash = result.rfind('/');
      if (segment == "/..") result.resize(slash == result.npos ? 0 : slash);
      if (path.empty()) result += '/';
    } else {
      result += segment;
    }
  }
  return result;
}

}  // namespace

bool has_scheme(std::string_view iri) {
  if (iri.empty() || !is_letter(iri[0])) return false;
  for (const char next : iri) {
    if (!is_letter(next) && !is_digit(next) && next != '+' && next != '-' && next != '.')
      return next == ':';
  }
  return false;
}

std::string RdfDocument::resolve(std::string_view reference, std::string_view declared_base) {
  if (has_scheme(reference)) return std::string(reference);
  if (declared_base.empty()) has_used_base_ = true;
  const IriParts base(declared_base.empty() ? std::string_view(base_) : declared_base);
  IriParts own(reference);
  std::string path;
  if (!own.authority.empty() || own.path.starts_with('/')) {
    path = without_dot_segments(own.path);
  } else if (own.path.empty()) {
    path = base.path;
    if (own.query.empty()) own.query = base.query;
  } else {
    const bool is_bare_host = base.path.empty() && !base.authority.empty();
    path = is_bare_host ? "/" : base.path.substr(0, base.path.rfind('/') + 1);
    path = without_dot_segments(path.append(own.path));
  }
  return fmt::format("{}{}{}{}{}", base.scheme,
                     own.authority.empty() ? base.authority : own.authority, path, own.query,
                     own.fragment);
}

std::string rdf_term(std::string_view name) {
  return fmt::format("<http://www.w3.org/1999/02/22-rdf-syntax-ns#{}>", name);
}

}  // namespace triplemill::io

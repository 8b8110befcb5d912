// A name, a tab and a query on each line, as Sparqloscope and qlever-control have them.
#include <optional>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/queries/layouts.hpp"

namespace triplemill::io {
namespace {

// A spreadsheet puts quotation marks round a field that has some.
std::string unquoted(std::string_view field) {
  field = trim(field);
  if (field.size() < 2 || !field.starts_with('"') || !field.ends_with('"'))
    return std::string(field);
  return replace_all(field.substr(1, field.size() - 2), "\"\"", "\"");
}

// Columns between the name and the query, such as a description, are passed over.
std::optional<NamedQuery> entry_in(std::string_view line) {
  constexpr int most_columns = 10;
  const std::size_t first = line.find('\t');
  std::size_t tab = first;
  for (int column = 1; tab != std::string_view::npos && column < most_columns; ++column) {
    const std::size_t next = line.find('\t', tab + 1);
    std::string query = unquoted(line.substr(tab + 1));
    // A description may begin with "Select" too, but it has no brace.
    const std::string_view field = line.substr(tab + 1, next - tab - 1);
    const bool is_description = next != std::string_view::npos && !contains(field, '{') &&
                                !contains(field, '<') && !contains(field, '?') &&
                                starts_as_query(unquoted(line.substr(next + 1)));
    if (!is_description && starts_as_query(query))
      return NamedQuery{unquoted(line.substr(0, first)), std::move(query)};
    tab = next;
  }
  return std::nullopt;
}

bool is_blank_or_comment(std::string_view line) {
  return trim(line).empty() || line.starts_with('#');
}

bool is_headings(std::string_view line) {
  return contains(line, '\t') && !contains(line, '{') && !contains(line, '<');
}

}  // namespace

bool is_query_table(std::string_view text) {
  bool is_first = true;
  for (const std::string_view line : split(text, '\n')) {
    if (is_blank_or_comment(line)) continue;
    const std::optional<NamedQuery> entry = entry_in(line);
    if (std::exchange(is_first, false) && !entry && is_headings(line)) continue;
    // In a plain query, tabs may indent it or follow a declaration.
    return entry && !entry->name.empty() && !contains(entry->name, '{') &&
           !entry->name.ends_with('>');
  }
  return false;
}

std::vector<NamedQuery> read_query_table(std::string_view text, const Path& file) {
  std::vector<NamedQuery> queries;
  std::uint64_t number = 0;
  bool is_first = true;
  for (const std::string_view line : split(text, '\n')) {
    const std::string place = fmt::format("{}:{}", file.string(), ++number);
    if (is_blank_or_comment(line)) continue;
    std::optional<NamedQuery> entry = entry_in(line);
    if (std::exchange(is_first, false) && !entry && !contains(line, '{')) continue;
    if (!entry || entry->name.empty())
      refuse("{}: this line is not a name, a tab and a query; mend or remove it", place);
    entry->place = place;
    queries.push_back(std::move(*entry));
  }
  return queries;
}

}  // namespace triplemill::io

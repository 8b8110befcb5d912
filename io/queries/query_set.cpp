#include "io/queries/query_set.hpp"

#include <map>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/queries/layouts.hpp"
#include "io/rdf/sparql_text.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {
namespace {

bool has_extension(const Path& file, const Strings& extensions) {
  return contains(extensions, lower_case(file.extension().string()));
}

bool is_sparql_file(const Path& file) { return has_extension(file, {".rq", ".sparql"}); }
bool is_yaml_file(const Path& file) { return has_extension(file, {".yaml", ".yml"}); }

// Returns a name between percent signs, as the templates of BSBM and WatDiv have them. The escapes
// in a prefixed name look alike, but follow a letter or are digits.
std::string_view foreign_placeholder(std::string_view query) {
  const std::vector<std::string_view> tokens = sparql_tokens(query);
  for (std::size_t i = 1; i + 2 < tokens.size(); ++i) {
    if (tokens[i] != "%" || tokens[i + 2] != "%") continue;
    const std::string_view whole(tokens[i].begin(), tokens[i + 2].end());
    const bool stands_alone = contains(std::string_view(" \t\n(,=<>{"), *(whole.data() - 1));
    if (stands_alone && whole.size() == tokens[i + 1].size() + 2) return whole;
  }
  return {};
}

void check_query(const NamedQuery& query) {
  if (!form_of_query(query.text)) {
    refuse("{} is {}; mend or remove it", query.place,
           std::ranges::any_of(sparql_outline(query.text), starts_update)
               ? "an update and no query"
               : "no SELECT, ASK, CONSTRUCT or DESCRIBE query");
  }
  if (const std::string_view hole = foreign_placeholder(query.text); !hole.empty()) {
    refuse("{} is another tool's template; put a value in place of {}", query.place,
           excerpt(hole, 60));
  }
}

// Sparqloscope writes "name [description]". The description stays where it tells two apart.
void drop_descriptions(std::vector<NamedQuery>& queries) {
  const auto short_name = [](const std::string& name) {
    return name.ends_with(']') ? name.substr(0, name.find(" [")) : name;
  };
  std::map<std::string, int> uses;
  for (const NamedQuery& query : queries) ++uses[short_name(query.name)];
  for (NamedQuery& query : queries) {
    if (uses[short_name(query.name)] == 1) query.name = short_name(query.name);
  }
}

// `name` is the file's, without its extension.
std::vector<NamedQuery> read_query_file(const Path& file, const std::string& name,
                                        bool is_among_others) {
  const std::string text = read_text(file);
  // A table that is not as expected must not be sent to the systems as one query.
  const bool has_to_be_table =
      has_extension(file, {".tsv", ".csv"}) && !starts_as_query(text) && contains(text, '{');
  const bool is_table = has_to_be_table || (!is_sparql_file(file) && is_query_table(text));
  std::vector<NamedQuery> queries = is_yaml_file(file) ? read_yaml_queries(text, file)
                                    : is_table         ? read_query_table(text, file)
                                                       : read_plain_queries(text, file);
  drop_descriptions(queries);
  for (std::size_t i = 0; i < queries.size(); ++i) {
    NamedQuery& query = queries[i];
    check_query(query);
    if (query.name.empty()) {
      query.name = queries.size() == 1 ? name : fmt::format("{}-{}", name, i + 1);
    } else if (is_among_others) {
      query.name = name + '/' + query.name;
    }
  }
  return queries;
}

// `above` has the folders that lead here, so that a link back to one of them is not followed.
void list_files(const Path& folder, std::vector<Path> above, std::vector<Path>& files) {
  if (contains(above, canonical(folder))) return;
  above.push_back(canonical(folder));
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().filename().native().starts_with('.')) continue;
    if (entry.is_directory()) {
      list_files(entry.path(), above, files);
    } else {
      files.push_back(entry.path());
    }
  }
}

// A folder has notes and expected results beside its queries, so only the content can tell.
bool holds_queries(const Path& file) {
  if (!has_extension(file, {"", ".txt", ".tsv", ".yaml", ".yml"}) || !is_regular_file(file) ||
      file_size(file) > limits::text_file.most)
    return false;
  std::string text = read_bytes(file);
  if (text.starts_with(byte_order_mark) || text.starts_with("\xFF\xFE") ||
      text.starts_with("\xFE\xFF"))
    text = decode_text(std::move(text), file);
  if (is_yaml_file(file)) {
    const std::string lower = lower_case(text);
    return contains(lower, '{') &&
           std::min(lower.find("queries:"), lower.find("questions:")) != std::string::npos;
  }
  return is_query_table(text) ||
         (starts_as_query(text) && (contains(text, '{') || contains(text, '<')));
}

std::vector<Path> query_files_below(const Path& folder) {
  std::vector<Path> all;
  list_files(folder, {}, all);
  std::ranges::sort(all);
  std::vector<Path> sparql, others;
  for (const Path& file : all) {
    if (is_sparql_file(file)) sparql.push_back(file);
    if (holds_queries(file)) others.push_back(file);
  }
  if (sparql.empty() && others.empty()) {
    refuse("{} has no .rq or .sparql file, and no .txt, .tsv or .yaml file of queries; add them",
           folder.string());
  }
  if (sparql.empty()) return others;
  if (!others.empty()) {
    warn("{} has .rq or .sparql files, so {}{} passed over; name it in 'query_files' to run it too",
         folder.string(), others[0].string(),
         others.size() == 1 ? " is" : fmt::format(" and {} more are", others.size() - 1));
  }
  return sparql;
}

}  // namespace

std::vector<NamedQuery> read_query_set(const Path& place) {
  if (!is_directory(place)) return read_query_file(place, place.stem(), false);
  std::vector<NamedQuery> queries;
  for (const Path& file : query_files_below(place)) {
    const std::string name = file.lexically_relative(place).replace_extension();
    std::ranges::move(read_query_file(file, name, true), std::back_inserter(queries));
  }
  return queries;
}

}  // namespace triplemill::io

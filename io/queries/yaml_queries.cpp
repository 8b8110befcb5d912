// Names and queries in YAML, by libyaml.
#include "io/base/error.hpp"
#include "io/base/libraries.hpp"
#include "io/queries/layouts.hpp"

#ifndef TRIPLEMILL_WITHOUT_YAML
#include <yaml.h>

#include "io/base/limits.hpp"
#include "io/base/owner.hpp"
#include "io/base/strings.hpp"
#endif

namespace triplemill::io {

#ifdef TRIPLEMILL_WITHOUT_YAML
std::vector<NamedQuery> read_yaml_queries(std::string_view /*text*/, const Path& file) {
  refuse_without_library(file.string(), "libyaml", "give the names and queries as TSV");
}
#else
namespace {

struct YamlNode {
  /// An alias is not followed, so it counts as `other`.
  enum class Kind { other, text, list, mapping };

  Kind kind = Kind::other;
  std::size_t line = 0;
  std::string text;
  /// In a mapping, keys and values take turns.
  std::vector<YamlNode> children;

  [[nodiscard]] const YamlNode* find(std::string_view key) const {
    for (std::size_t i = 0; kind == Kind::mapping && i + 1 < children.size(); i += 2) {
      if (equal_ignoring_case(children[i].text, key)) return &children[i + 1];
    }
    return nullptr;
  }
};

// Returns a list of the file's documents.
YamlNode parse_yaml(std::string_view text, const Path& file) {
  yaml_parser_t parser;
  if (yaml_parser_initialize(&parser) == 0) throw std::bad_alloc();
  const Owner<yaml_parser_t, yaml_parser_delete> parser_owner(&parser);
  yaml_parser_set_input_string(&parser, reinterpret_cast<const unsigned char*>(text.data()),
                               text.size());
  std::vector<YamlNode> open(1);
  while (true) {
    yaml_event_t event;
    if (yaml_parser_parse(&parser, &event) == 0) {
      refuse("{}:{}: this is not YAML ({}); mend the line", file.string(),
             parser.problem_mark.line + 1, parser.problem != nullptr ? parser.problem : "");
    }
    const Owner<yaml_event_t, yaml_event_delete> event_owner(&event);
    const std::size_t line = event.start_mark.line + 1;
    if (event.type == YAML_STREAM_END_EVENT) return std::move(open[0]);
    if (event.type == YAML_SCALAR_EVENT) {
      open.back().children.push_back(
          {YamlNode::Kind::text,
           line,
           {reinterpret_cast<const char*>(event.data.scalar.value), event.data.scalar.length}});
    } else if (event.type == YAML_ALIAS_EVENT) {
      open.back().children.push_back({YamlNode::Kind::other, line});
    } else if (event.type == YAML_SEQUENCE_START_EVENT || event.type == YAML_MAPPING_START_EVENT) {
      limits::nesting.check(open.size(), fmt::format("{}:{}", file.string(), line));
      const bool is_list = event.type == YAML_SEQUENCE_START_EVENT;
      open.push_back({is_list ? YamlNode::Kind::list : YamlNode::Kind::mapping, line});
    } else if (event.type == YAML_SEQUENCE_END_EVENT || event.type == YAML_MAPPING_END_EVENT) {
      YamlNode closed = std::move(open.back());
      open.pop_back();
      open.back().children.push_back(std::move(closed));
    }
  }
}

// qlever-control has `name` and `query`. Its older files have `query` for the name, and `sparql`.
// Sets of `questions`, as TEXT2SPARQL has them, have an `id`, and `sparql` within `query`.
NamedQuery query_in(const YamlNode& entry, const YamlNode* key, const Path& file) {
  const YamlNode* sparql = entry.find("sparql");
  const YamlNode* text = sparql != nullptr ? sparql : entry.find("query");
  const YamlNode* name = key != nullptr ? key : entry.find("name");
  if (name == nullptr && sparql != nullptr) name = entry.find("query");
  if (name == nullptr) name = entry.find("id");
  if (text != nullptr && text->kind == YamlNode::Kind::mapping) text = text->find("sparql");
  if (entry.kind == YamlNode::Kind::text) text = &entry;
  const std::string place = fmt::format("{}:{}", file.string(), entry.line);
  if (text == nullptr || text->kind != YamlNode::Kind::text)
    refuse("{}: this entry has no query; give it a 'name' and a 'query', written out", place);
  const std::string given(name == nullptr ? "" : trim(name->text));
  // In a sentence, a bare number would read as a count.
  return {parse_integer(given) ? 'q' + given : given, text->text, place};
}

}  // namespace

std::vector<NamedQuery> read_yaml_queries(std::string_view text, const Path& file) {
  std::vector<NamedQuery> queries;
  for (const YamlNode& document : parse_yaml(text, file).children) {
    const YamlNode* listed = document.find("queries");
    if (listed == nullptr) listed = document.find("questions");
    const YamlNode& set = listed != nullptr ? *listed : document;
    const bool has_keys = set.kind == YamlNode::Kind::mapping;
    for (std::size_t i = has_keys ? 1 : 0; i < set.children.size(); i += has_keys ? 2 : 1)
      queries.push_back(query_in(set.children[i], has_keys ? &set.children[i - 1] : nullptr, file));
  }
  if (queries.empty()) {
    refuse("{} has no list of 'queries', each with a 'name' and a 'query'; add one", file.string());
  }
  return queries;
}
#endif

}  // namespace triplemill::io

#include "gen/vig/r2rml/mapping.hpp"

#include <map>
#include <set>

#include "gen/vig/r2rml/sql_shape.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "gen/vig/seed/sql_tokens.hpp"
#include "io/base/error.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::gen::vig {
namespace {

using io::Term;
using Terms = std::vector<Term>;

constexpr std::string_view rr = "http://www.w3.org/ns/r2rml#";
constexpr std::string_view vocabulary =
    "child class column constant datatype graph graphMap inverseExpression joinCondition language "
    "logicalTable object objectMap parent parentTriplesMap predicate predicateMap "
    "predicateObjectMap sqlQuery sqlVersion subject subjectMap tableName template termType";

std::string spelt(const Term& term) {
  std::string text;
  io::append_ntriples(text, term);
  return text;
}

// BCP 47 has no registered language of more than three letters.
bool is_language_tag(const std::string& tag) {
  const auto parts = io::split(tag, '-');
  const auto is_subtag = [](std::string_view part) {
    return !part.empty() && part.size() <= 8 &&
           std::ranges::all_of(part, [](unsigned char c) { return std::isalnum(c) != 0; });
  };
  return std::ranges::all_of(parts, is_subtag) && parts[0].size() <= 3 &&
         parts[0].find_first_of("0123456789") == std::string_view::npos &&
         (parts[0].size() > 1 || parts.size() > 1);
}

// Serd does not tell the line of a triple, so this looks for the property's name.
std::string place_of(const std::string& name, const std::string& file) {
  const std::string text = io::read_text(file, io::limits::data_file);
  for (auto at = text.find(name, 1); at != std::string::npos; at = text.find(name, at + 1)) {
    const bool is_whole = (text[at - 1] == ':' || text[at - 1] == '#') &&
                          std::isalnum(static_cast<unsigned char>(text[at + name.size()])) == 0;
    if (is_whole) return fmt::format("{}:{}", file, io::line_at(text, at));
  }
  return file;
}

class Reader {
 public:
  Reader(const io::Path& file, const std::string& base_iri) : file_(file) {
    io::read_turtle(
        file, [&](io::Row triple) { take(triple); }, base_iri);
  }

  std::vector<TriplesMap> read() {
    if (map_nodes_.empty()) {
      io::refuse("{} has no triples map; is it R2RML, with the prefix <{}>?", file_, rr);
    }
    std::vector<TriplesMap> maps;
    for (const Term& node : map_nodes_) maps.push_back(triples_map(node));
    for (TriplesMap& map : maps) {
      for (Reference& reference : map.references) {
        for (Statement& made : reference.statements) made.object = maps[reference.parent].subject;
      }
    }
    return maps;
  }

 private:
  void take(io::Row triple) {
    const std::string& predicate = triple[1].value;
    if (predicate.starts_with("http://semweb.mmlab.be/ns/rml#") ||
        predicate.starts_with("http://w3id.org/rml/")) {
      io::refuse(
          "{} is an RML mapping, and only R2RML is read; write rr:logicalTable with rr:tableName "
          "or "
          "rr:sqlQuery for rml:logicalSource, and rr:column for rml:reference",
          file_);
    }
    if (predicate.find("/D2RQ/") != std::string::npos) {
      io::refuse(
          "{} is a D2RQ mapping, and only R2RML is read; D2RQ's generate-mapping writes that with "
          "--r2rml",
          file_);
    }
    const std::string name = predicate.starts_with(rr) ? predicate.substr(rr.size()) : "";
    static const auto known = io::split(vocabulary, ' ');
    if (!name.empty() && !io::contains(known, name)) {
      io::refuse("{}: R2RML has no rr:{}; {}", place_of(name, file_), name,
                 io::suggest(name, {known.begin(), known.end()}));
    }
    const bool is_map =
        name == "logicalTable" || name == "subjectMap" || name == "subject" ||
        (triple[2].value.starts_with(rr) && triple[2].value.ends_with("#TriplesMap"));
    if (is_map && map_numbers_.emplace(spelt(triple[0]), size_of(map_nodes_)).second) {
      map_nodes_.push_back(triple[0]);
    }
    if (!name.empty() &&
        seen_.insert(spelt(triple[0]) + ' ' + name + ' ' + spelt(triple[2])).second) {
      objects_[{spelt(triple[0]), name}].push_back(triple[2]);
    }
  }

  template <class... Args>
  [[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) const {
    io::refuse("{}: {}", place_, fmt::format(format, std::forward<Args>(args)...));
  }

  [[nodiscard]] Terms all(const Term& node, const std::string& name) const {
    const auto found = objects_.find({spelt(node), name});
    return found == objects_.end() ? Terms() : found->second;
  }

  [[nodiscard]] std::optional<Term> one(const Term& node, const std::string& name) const {
    const Terms found = all(node, name);
    if (found.size() > 1) refuse("rr:{} is given {} times; keep one", name, found.size());
    return found.empty() ? std::nullopt : std::optional(found[0]);
  }

  [[nodiscard]] Term required(const Term& node, const std::string& name) const {
    const auto found = one(node, name);
    if (!found) refuse("rr:{} is missing", name);
    return *found;
  }

  TriplesMap triples_map(const Term& node) {
    place_ = fmt::format(
        "{}: triples map {}", file_,
        node.kind == Term::Kind::iri ? spelt(node) : std::to_string(map_numbers_[spelt(node)] + 1));
    TriplesMap map{place_};
    read_table(required(node, "logicalTable"), map);
    const std::vector<TermMap> subjects = term_maps(node, "subject");
    if (subjects.size() != 1) refuse("it needs one subject map, and has {}", subjects.size());
    map.subject = subjects[0];
    std::vector<TermMap> graphs;
    if (const auto subject = one(node, "subjectMap")) {
      graphs = term_maps(*subject, "graph");
      for (const Term& name : all(*subject, "class")) {
        map.statements.push_back(
            {{.texts = {std::string(rdf_type)}}, constant(name, "class"), graphs});
      }
    }
    for (const Term& pair : all(node, "predicateObjectMap")) read_pair(pair, graphs, map);
    return map;
  }

  void read_table(const Term& node, TriplesMap& map) const {
    const auto table = one(node, "tableName");
    const auto query = one(node, "sqlQuery");
    if (table.has_value() == query.has_value()) {
      refuse("its logical table needs either rr:tableName or rr:sqlQuery");
    }
    std::vector<SqlToken> tokens = sql_tokens((table ? table : query)->value);
    while (!tokens.empty() && tokens.back().is(";")) tokens.pop_back();
    if (tokens.empty()) refuse("its logical table is empty");
    io::limits::nesting.check(std::max(0, std::ranges::max(tokens, {}, &SqlToken::depth).depth),
                              place_);
    if (query) {
      map.sql = query->value.substr(0, tokens.back().end);
      return;
    }
    const std::size_t count = tokens.size();
    const bool has_schema = count > 2 && tokens[count - 2].is(".");
    const auto spelling = [&](const SqlToken& name) {
      const std::string written = table->value.substr(name.begin, name.end - name.begin);
      // Without quotes the server folds the name's case, but not every word can do without them.
      const bool is_bare = name.kind == SqlToken::Kind::word &&
                           written != io::lower_case(written) &&
                           !tables_named_in("SELECT * FROM " + written).empty();
      return is_bare ? written : sql_name(name.text);
    };
    map.sql = "SELECT * FROM " + (has_schema ? spelling(tokens[count - 3]) + '.' : "") +
              (count == 1 || has_schema ? spelling(tokens.back()) : sql_name(table->value));
    map.names_table = true;
    map.has_quoted_table = tokens.back().kind == SqlToken::Kind::quoted_name;
  }

  void read_pair(const Term& node, std::vector<TermMap> graphs, TriplesMap& map) const {
    for (const TermMap& graph : term_maps(node, "graph")) graphs.push_back(graph);
    const std::vector<TermMap> predicates = term_maps(node, "predicate");
    if (predicates.empty() || all(node, "object").size() + all(node, "objectMap").size() == 0) {
      refuse("a predicate-object map needs a predicate and an object");
    }
    for (const TermMap& object : term_maps(node, "object")) {
      for (const TermMap& predicate : predicates)
        map.statements.push_back({predicate, object, graphs});
    }
    for (const Term& object : all(node, "objectMap")) {
      const auto parent = one(object, "parentTriplesMap");
      if (!parent) continue;
      const auto found = map_numbers_.find(spelt(*parent));
      if (found == map_numbers_.end()) refuse("its parent {} is no triples map", spelt(*parent));
      Reference& reference = map.references.emplace_back(Reference{found->second});
      for (const Term& condition : all(object, "joinCondition")) {
        reference.child_columns.push_back(required(condition, "child").value);
        reference.parent_columns.push_back(required(condition, "parent").value);
      }
      for (const TermMap& predicate : predicates)
        reference.statements.push_back({predicate, {}, graphs});
    }
  }

  // Both the short form, such as rr:object, and the long one, but no referencing object map.
  [[nodiscard]] std::vector<TermMap> term_maps(const Term& node, const std::string& role) const {
    std::vector<TermMap> maps;
    for (const Term& value : all(node, role)) maps.push_back(constant(value, role));
    for (const Term& map : all(node, role + "Map")) {
      if (role != "object" || !one(map, "parentTriplesMap")) maps.push_back(term_map(map, role));
    }
    return maps;
  }

  [[nodiscard]] TermMap constant(const Term& value, const std::string& role) const {
    const bool fits = value.kind == Term::Kind::iri
                          ? io::is_absolute_iri(value.value)
                          : value.kind == Term::Kind::literal && role == "object";
    if (!fits) refuse("{} cannot be a constant {}; use an IRI", spelt(value), role);
    return {.kind = value.kind, .texts = {spelt(value)}};
  }

  [[nodiscard]] TermMap term_map(const Term& node, const std::string& role) const {
    const auto value = one(node, "constant");
    const auto column = one(node, "column");
    const auto pattern = one(node, "template");
    if (std::ranges::count(std::vector{!value, !column, !pattern}, false) != 1) {
      refuse("each {} map needs one of rr:constant, rr:column and rr:template", role);
    }
    if (value) return constant(*value, role);
    TermMap map = column ? TermMap{TermMap::Form::column, {}, {"", ""}, {column->value}}
                         : parse_template(pattern->value);
    map.suffix = literal_suffix(node);
    const bool is_literal = role == "object" && (column || !map.suffix.empty());
    const auto type = one(node, "termType");
    const std::string name = !type                         ? (is_literal ? "Literal" : "IRI")
                             : type->value.starts_with(rr) ? type->value.substr(rr.size())
                                                           : spelt(*type);
    if (name != "IRI" && (name != "Literal" || role != "object") &&
        (name != "BlankNode" || (role != "object" && role != "subject"))) {
      refuse("its {} map cannot have the term type {}", role, name);
    }
    map.kind = name == "IRI"       ? Term::Kind::iri
               : name == "Literal" ? Term::Kind::literal
                                   : Term::Kind::blank;
    if (map.kind != Term::Kind::literal && !map.suffix.empty()) {
      refuse("only a literal can have rr:language or rr:datatype");
    }
    if (map.kind == Term::Kind::iri && !io::is_absolute_iri("a:" + io::join(map.texts, ""))) {
      refuse("the template '{}' holds a sign that no IRI can; percent-encode it", pattern->value);
    }
    return map;
  }

  [[nodiscard]] std::string literal_suffix(const Term& node) const {
    const auto language = one(node, "language");
    const auto datatype = one(node, "datatype");
    if (language && datatype) refuse("a literal has rr:language or rr:datatype, not both");
    if (datatype) return "^^" + constant(*datatype, "datatype").texts[0];
    if (!language) return "";
    if (!is_language_tag(language->value)) {
      refuse("'{}' is no language tag; write one such as en or nb-NO", language->value);
    }
    return '@' + language->value;
  }

  [[nodiscard]] TermMap parse_template(const std::string& text) const {
    TermMap map{TermMap::Form::pattern, {}, {""}};
    bool is_inside = false;
    bool is_sound = true;
    for (std::size_t at = 0; at < text.size() && is_sound; ++at) {
      if (text[at] == '{' || text[at] == '}') {
        is_sound = is_inside == (text[at] == '}');
        is_inside = !is_inside;
        (is_inside ? map.columns : map.texts).emplace_back();
      } else {
        if (text[at] == '\\' && at + 1 < text.size()) ++at;
        (is_inside ? map.columns : map.texts).back() += text[at];
      }
    }
    if (!is_sound || is_inside) {
      refuse("the braces of the template '{}' do not pair up; put \\\\ before one that is text",
             text);
    }
    return map;
  }

  std::string file_;
  std::string place_;
  /// By subject and by the property's name within R2RML's namespace.
  std::map<std::pair<std::string, std::string>, Terms> objects_;
  /// A triple that is stated twice counts once.
  std::set<std::string> seen_;
  Terms map_nodes_;
  std::map<std::string, Index> map_numbers_;
};

}  // namespace

std::string TermMap::shape() const {
  return fmt::format("{}{}", static_cast<int>(kind), io::join(texts, "{}"));
}

std::vector<TriplesMap> read_mapping(const io::Path& file, const std::string& base_iri) {
  const std::string text = io::read_text(file, io::limits::data_file);
  if (io::trim(text).starts_with("[PrefixDeclaration]") ||
      io::trim(text).starts_with("[MappingDeclaration]")) {
    io::refuse(
        "{} is a mapping in Ontop's own format, and only R2RML is read; convert it with `ontop "
        "mapping to-r2rml`",
        file.string());
  }
  if (text.starts_with("mappings:") || text.find("\nmappings:\n") != std::string::npos) {
    io::refuse(
        "{} is a YARRRML mapping, and only R2RML is read; convert it with `yarrrml-parser -f "
        "R2RML`",
        file.string());
  }
  return Reader(file, base_iri).read();
}

}  // namespace triplemill::gen::vig

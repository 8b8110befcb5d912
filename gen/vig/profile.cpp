#include "gen/vig/profile.hpp"

#include <bit>

#include "gen/vig/graph/growth_report.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/checksum.hpp"
#include "io/text/text_file.hpp"
#include "io/text/toml.hpp"

namespace triplemill::gen::vig {
namespace {

constexpr int format_version = 1;

std::string toml_string(std::string_view text) {
  std::string out = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') out += '\\';
    const bool is_control = (letter >= 0 && letter < ' ') || letter == '\x7F';
    out += is_control ? fmt::format("\\u{:04X}", int{letter}) : std::string(1, letter);
  }
  return out + '"';
}

std::string toml_list(const io::Strings& texts) {
  io::Strings parts;
  for (const std::string& text : texts) parts.push_back(toml_string(text));
  return '[' + io::join(parts) + ']';
}

std::string line(std::string_view key, std::string_view text) {
  return fmt::format("{} = {}\n", key, toml_string(text));
}

std::string share(std::uint64_t part, std::uint64_t whole) {
  return fmt::format(
      "{:.4f}", static_cast<double>(part) / static_cast<double>(std::max<std::uint64_t>(whole, 1)));
}

// Above 2, counts are joined up to each power of two.
std::string multiplicity_line(const Multiplicities& counts) {
  Multiplicities joined;
  std::uint64_t subjects = 0;
  for (const auto& [objects, count] : counts) {
    joined[std::bit_ceil(objects)] += count;
    subjects += count;
  }
  io::Strings parts;
  for (const auto& [most, count] : joined) {
    parts.push_back(fmt::format("{}{} = {}", most > 2 ? fmt::format("{}-", most / 2 + 1) : "", most,
                                share(count, subjects)));
  }
  return "multiplicity = { " + io::join(parts) + " }\n";
}

// The shortest way from a table back to itself, if there is one.
io::Strings cycle_through(const Database& seed_database, Index start) {
  std::vector<Indexes> paths{{start}};
  std::vector<bool> is_reached(seed_database.tables.size());
  for (std::size_t at = 0; at < paths.size(); ++at) {
    for (const ForeignKey& key : seed_database.tables[paths[at].back()].foreign_keys) {
      if (is_reached[key.parent]) continue;
      is_reached[key.parent] = true;
      Indexes path = paths[at];
      path.push_back(key.parent);
      paths.push_back(path);
      if (key.parent != start) continue;
      io::Strings names;
      for (const Index table : path) names.push_back(seed_database.tables[table].name);
      return names;
    }
  }
  return {};
}

std::string range_lines(const Column& column) {
  if (const auto box = bounding_box(column.values)) {
    return fmt::format("box = [{:#}, {:#}, {:#}, {:#}]\n", box->west, box->south, box->east,
                       box->north);
  }
  if (column.values.size() == 0) return "";
  Indexes all(column.values.size());
  for (Index at = 0; at < all.size(); ++at) all[at] = at;
  const auto [least, most] = std::ranges::minmax(all, {}, [&](Index at) {
    const std::string_view value = column.values[at];
    return std::pair(column.type.is_number() ? io::parse_number(value).value_or(0) : 0, value);
  });
  return "range = " +
         toml_list({io::excerpt(column.values[least], 40), io::excerpt(column.values[most], 40)}) +
         '\n';
}

io::Strings markers_of(const Domain& domain) {
  io::Strings markers;
  for (const Index marker : domain.markers) markers.emplace_back(domain.values.texts[marker]);
  std::ranges::sort(markers);
  return markers;
}

std::string column_lines(const Database& seed_database, const Domains& domains, ColumnRef ref) {
  const Column& column = seed_database[ref];
  const Domain& domain = domains.of(ref);
  std::string text = line("values", variation_names[static_cast<Index>(domain.variation)]);
  if (domain.variation == Variation::varied && !domain.markers.empty()) {
    text += "markers = " + toml_list(markers_of(domain)) + '\n';
  }
  text += line("reason", domain.reason);
  if (domain.columns.size() > 1) text += line("domain", seed_database.name_of(domain.columns[0]));
  return text + line("type", spelling(column.type, Dialect::postgresql)) +
         fmt::format("distinct = {}\nduplicate_ratio = {}\nnull_ratio = {}\n", column.values.size(),
                     share(column.filled() - column.values.size(), column.filled()),
                     share(column.cells.size() - column.filled(), column.cells.size())) +
         range_lines(column);
}

std::string table_lines(const Database& seed_database, const Domains& domains, Index at) {
  const Table& table = seed_database.tables[at];
  const std::string heading = "\n[tables." + toml_string(table.name);
  std::string text = fmt::format("{}]\nfixed = {}\nrows = {}\n", heading,
                                 bool{domains.is_fixed[at]}, table.rows());
  io::Strings keys;
  for (const Key& key : table.keys) keys.push_back(describe(table, key));
  for (const ForeignKey& key : table.foreign_keys)
    keys.push_back(describe(seed_database, table, key));
  text += "keys = [\n";
  for (const std::string& key : keys)
    text += "  " + toml_string(io::replace_all(key, "\"", "")) + ",\n";
  text += "]\n";
  if (const io::Strings cycle = cycle_through(seed_database, at); !cycle.empty())
    text += "cycle = " + toml_list(cycle) + '\n';
  for (const Index column : table.all_columns()) {
    text += heading + ".columns." + toml_string(table.columns[column].name) + "]\n" +
            column_lines(seed_database, domains, {at, column});
  }
  return text;
}

std::string pair_lines(const Database& seed_database, const GraphPlan& plan,
                       const PairStatistics& pair) {
  const PlannedQuery& planned = plan.queries[pair.query];
  const MappingQuery& query = planned.query;
  const auto columns = [&](const TermMap& map) {
    io::Strings names;
    for (const Index field : map.fields) {
      for (const ColumnRef source : query.fields[field].sources)
        names.push_back(seed_database.name_of(source));
    }
    return toml_list(names);
  };
  std::uint64_t subjects = 0;
  std::uint64_t pairs = 0;
  for (const auto& [objects, count] : pair.multiplicities) {
    subjects += count;
    pairs += objects * count;
  }
  const Index term = planned.terms[pair.statement];
  std::string text =
      "\n[[attributes]]\n" + (term == no_index ? "" : line("term", plan.terms[term].term.iri));
  text += fmt::format("subject = {}\nsubject_duplication = {}\n", columns(query.subject),
                      share(pair.rows - subjects, pair.rows));
  const TermMap& object = query.statements[pair.statement].object;
  if (object.fields.empty()) return text;
  return text +
         fmt::format("object = {}\npair_duplication = {}\n", columns(object),
                     share(pair.rows - pairs, pair.rows)) +
         line("scope", query.shape.tables.size() > 1 ? "inter-table" : "intra-table") +
         multiplicity_line(pair.multiplicities);
}

Index known(const auto& range, const io::TomlNode& entry, std::string_view what) {
  const Index found = index_named(range, entry.name);
  if (found == no_index) {
    entry.refuse("the seed database has no {} '{}'; {}", what, entry.name,
                 io::suggest(entry.name, io::names_of(range)));
  }
  return found;
}

void read_column(const io::TomlNode& entry, ColumnRef ref, const Database& seed_database,
                 const Domains& domains, Overrides& overrides) {
  entry.allow_only({"values", "markers", "reason", "domain", "type", "distinct", "duplicate_ratio",
                    "null_ratio", "range", "box"});
  if (const io::TomlNode* values = entry.find("values")) {
    const auto variation =
        static_cast<Variation>(std::ranges::find(variation_names, values->choice(variation_names)) -
                               variation_names.begin());
    if (variation != domains.of(ref).variation) overrides.variations[ref] = variation;
  }
  const io::TomlNode* markers = entry.find("markers");
  for (const io::TomlNode& marker :
       markers == nullptr ? std::vector<io::TomlNode>() : markers->elements()) {
    const std::string text = io::value_text(marker.value());
    if (io::contains(markers_of(domains.of(ref)), text)) continue;
    const auto value = canonical(seed_database[ref].type, text);
    if (!value) marker.refuse("'{}' is no value of {}", text, seed_database.name_of(ref));
    overrides.markers[ref].push_back(*value);
  }
}

// These tables only inform, so a key that is meant to overrule must not pass there unnoticed.
void check_keys_of_each(const io::TomlNode& root, std::string_view list, const io::Strings& keys) {
  if (const io::TomlNode* tables = root.find(list)) {
    for (const io::TomlNode& table : tables->elements()) table.allow_only(keys);
  }
}

}  // namespace

std::string profile_text(const Database& seed_database, const Domains& domains,
                         const GraphPlan& plan, const GraphStatistics& statistics) {
  std::string text = fmt::format(
      "# What triplemill found in the seed. To overrule it, give --profile a copy in which you "
      "have\n"
      "# changed `fixed` of a table, or `values` (fixed, varied, fresh) or `markers` of a column.\n"
      "format_version = {}\n",
      format_version);
  for (Index table = 0; table < seed_database.tables.size(); ++table)
    text += table_lines(seed_database, domains, table);
  for (Index at = 0; at < plan.terms.size(); ++at) {
    const TermFacts& facts = plan.terms[at];
    text += "\n[[terms]]\n" + line("term", facts.term.iri) +
            line("kind", name_of(facts.term.kind)) +
            line("growth", facts.grows ? "linear" : "constant") +
            fmt::format("triples = {}\n", facts.seed_triples);
    if (facts.term.kind != GraphTerm::Kind::of_class)
      text += multiplicity_line(statistics.terms[at]);
  }
  for (const PairStatistics& pair : statistics.pairs) {
    if (pair.rows > 0) text += pair_lines(seed_database, plan, pair);
  }
  return text;
}

Overrides read_overrides(const io::Path& file, const Database& seed_database,
                         const Domains& domains) {
  const io::TomlNode root = io::parse_toml(io::read_text(file), file);
  root.allow_only({"format_version", "tables", "terms", "attributes"});
  if (const io::TomlNode* version = root.find("format_version"))
    std::ignore = version->integer(1, format_version);
  check_keys_of_each(root, "terms", {"term", "kind", "growth", "triples", "multiplicity"});
  check_keys_of_each(root, "attributes",
                     {"term", "subject", "subject_duplication", "object", "pair_duplication",
                      "scope", "multiplicity"});
  Overrides overrides;
  for (const io::TomlNode& entry : root.require("tables").entries()) {
    const Index table = known(seed_database.tables, entry, "table");
    entry.allow_only({"fixed", "columns", "rows", "keys", "cycle"});
    const io::TomlNode* fixed = entry.find("fixed");
    if (fixed != nullptr && fixed->boolean() != domains.is_fixed[table])
      overrides.fixed_tables[table] = fixed->boolean();
    const io::TomlNode* columns = entry.find("columns");
    if (columns == nullptr) continue;
    for (const io::TomlNode& column : columns->entries()) {
      read_column(column, {table, known(seed_database.tables[table].columns, column, "column")},
                  seed_database, domains, overrides);
    }
  }
  return overrides;
}

std::string checksum_of_decisions(const Domains& domains) {
  std::string text;
  for (const bool is_fixed : domains.is_fixed) text += is_fixed ? 'f' : 'g';
  for (const Domain& domain : domains.list) {
    text += variation_names[static_cast<Index>(domain.variation)] + toml_list(markers_of(domain));
  }
  return io::checksum(text);
}

}  // namespace triplemill::gen::vig

#include "jobs/dataset/inspect.hpp"

#include <set>

#include "gen/imported/imported.hpp"
#include "gen/suites.hpp"
#include "io/base/log.hpp"
#include "io/dataset/manifest.hpp"
#include "io/text/csv.hpp"
#include "io/text/display.hpp"
#include "io/text/text_file.hpp"
#include "jobs/dataset/integer_triples.hpp"

namespace triplemill::jobs {
namespace {

std::string count_or_unknown(const std::optional<std::uint64_t>& count) {
  return count ? io::grouped(*count) : "unknown";
}

std::optional<std::int64_t> query_number(std::string_view name) {
  return io::parse_integer(name.substr(name.starts_with("query") ? 5
                                       : name.starts_with('q')   ? 1
                                                                 : 0));
}

std::string query_table(const std::vector<io::ManifestFile>& queries) {
  std::set<std::string> traits;
  for (const io::ManifestFile& query : queries) {
    for (const auto& trait : query.traits) traits.insert(trait.first);
  }
  io::Strings headings{"query", "answers"};
  headings.insert(headings.end(), traits.begin(), traits.end());
  io::TextTable table(headings, "lr" + std::string(traits.size(), 'l'));
  for (const io::ManifestFile& query : queries) {
    io::Strings cells{query.name, count_or_unknown(query.answers)};
    for (const std::string& trait : traits) {
      cells.push_back(query.traits.contains(trait) ? query.traits.at(trait) : "");
    }
    table.add(cells);
  }
  return table.text();
}

// With an empty line before it; nothing if the suite has no such table.
std::string suite_table(const io::Path& folder, const io::Manifest& manifest) {
  const gen::Suite* suite = manifest.recipe.suite == gen::imported::suite_name
                                ? &gen::imported::suite()
                                : io::find_named(gen::suites(), manifest.recipe.suite);
  if (suite == nullptr || suite->info_table.empty()) return "";
  const io::Path file = folder / suite->info_table;
  std::vector<io::Strings> rows;
  io::CsvReader reader(',', true, [&](const io::Strings& fields, std::uint64_t line) {
    if (!rows.empty() && fields.size() != rows[0].size()) {
      io::fail("{}:{}: this file is damaged; `triplemill verify` says how to mend it",
               file.string(), line);
    }
    rows.push_back(fields);
  });
  reader.write(io::read_text(file));
  if (rows.size() < 2) return "";
  std::string alignment;
  for (const std::string& cell : rows[1]) alignment += io::parse_number(cell) ? 'r' : 'l';
  io::TextTable table(rows[0], alignment);
  for (std::size_t row = 1; row < rows.size(); ++row) table.add(rows[row]);
  return '\n' + table.text();
}

void note_bound(bool is_exact) {
  io::note("{}", is_exact
                     ? "these answers are exact: no other row is right"
                     : "these answers are a lower bound: all are right, but others may be too");
}

void print_count(double count) {
  if (count >= 0x1p53) io::warn("a count this large is rounded");
  io::print(fmt::format("{:.0f}\n", count));
}

}  // namespace

void print_info(const io::Path& folder, bool as_json) {
  const io::Manifest manifest = io::read_manifest(folder);
  if (as_json) return io::print(io::manifest_text(manifest));
  double bytes = 0;
  double text_bytes = 0;
  for (const io::Shard& shard : manifest.shards) {
    bytes += static_cast<double>(shard.bytes);
    text_bytes += static_cast<double>(shard.text_bytes);
  }
  io::TextTable facts({"suite", manifest.recipe.suite}, "ll");
  for (const auto& [name, value] : manifest.recipe.parameters.items) {
    facts.add({name, io::value_text(value)});
  }
  facts.add({"lines", io::grouped(manifest.lines)});
  facts.add({"distinct triples", count_or_unknown(manifest.distinct_triples)});
  facts.add(
      {"shards", fmt::format("{} ({}, compression {})", manifest.shards.size(),
                             manifest.recipe.format, io::name_of(manifest.recipe.compression))});
  if (!manifest.recipe.shard_per.empty()) facts.add({"a shard per", manifest.recipe.shard_per});
  facts.add(
      {"size", fmt::format("{}, as text {}", io::byte_size(bytes), io::byte_size(text_bytes))});
  if (const double dictionary = dictionary_bytes(folder, manifest); dictionary > 0)
    facts.add({"dictionary", io::byte_size(dictionary)});
  if (std::ranges::none_of(manifest.queries,
                           [](const auto& query) { return query.answers.has_value(); })) {
    facts.add({"queries", io::grouped(manifest.queries.size())});
    return io::print(facts.text() + suite_table(folder, manifest));
  }
  io::print(facts.text() + '\n' + query_table(manifest.queries));
}

void print_triples(const io::Path& folder) {
  const io::Manifest manifest = io::read_manifest(folder);
  if (manifest.recipe.syntax().model == io::DataModel::documents) {
    io::refuse(
        "{} is RDF/XML, whose files are no document when they are joined; read them one by one, or "
        "write N-Triples with `triplemill gen ... -o -`",
        folder.string());
  }
  io::File out = io::File::standard_output();
  for (const io::Shard& shard : manifest.shards) {
    io::read_shard(folder, shard, manifest.recipe.compression,
                   [&](std::string_view text) { out.write(text); });
  }
}

void print_query(const io::Path& folder, const std::string& query) {
  const io::Recipe recipe = io::read_manifest(folder).recipe;
  const std::vector<gen::Query> queries =
      gen::make_generator(recipe.suite, recipe.parameters)->all_queries();
  if (queries.empty()) io::refuse("{} has no queries; name yours in a study", folder.string());
  io::print(queries[find_query(queries, query)].text);
}

void print_answers(const io::Path& folder, const std::string& query, bool only_count,
                   std::uint64_t epoch) {
  const io::Manifest manifest = io::read_manifest(folder);
  const auto generator = gen::make_generator(manifest.recipe.suite, manifest.recipe.parameters);
  const std::uint64_t last_epoch = generator->epochs() ? generator->epochs()->count() : 0;
  if (epoch > last_epoch) {
    io::refuse("{} has no epoch {}; give --epoch a number from 0 to {}", folder.string(), epoch,
               last_epoch);
  }
  const auto derived = generator->derive(epoch);
  if (!derived && !generator->has_expected_answers()) {
    io::refuse("only a reference system can know the answers on {}; name one in a study",
               folder.string());
  }
  const gen::Exchange* exchange = generator->exchange();
  std::string text;
  std::function<void(const io::RowSink&)> send_rows;
  if (exchange != nullptr && (query == "target" || query == "reasoned-target")) {
    send_rows = [&](const io::RowSink& sink) {
      exchange->target(query != "target", io::distinct_rows(sink));
    };
  } else {
    const std::vector<gen::Query> queries = generator->all_queries();
    const std::size_t index = find_query(queries, query);
    send_rows = [&, index](const io::RowSink& sink) { generator->answer(index, sink); };
    if (derived) {
      note_bound(derived->is_exact(index));
      if (only_count) return print_count(derived->count_certain_rows(index));
      send_rows = [&, index](const io::RowSink& sink) { derived->certain_rows(index, sink); };
    }
    if (exchange == nullptr) text = '?' + io::join(queries[index].variables, "\t?") + '\n';
  }
  if (only_count) {
    std::uint64_t count = 0;
    send_rows([&](io::Row) { ++count; });
    return io::print(fmt::format("{}\n", count));
  }
  io::File out = io::File::standard_output();
  const std::string_view between = exchange == nullptr ? "\t" : " ";
  const std::string_view after = exchange == nullptr ? "\n" : " .\n";
  send_rows([&](io::Row row) {
    for (const io::Term& term : row) {
      io::append_ntriples(text, term);
      text += &term == &row.back() ? after : between;
    }
    if (text.size() < (64 << 10)) return;
    out.write(text);
    text.clear();
  });
  out.write(text);
}

std::size_t find_query(const std::vector<gen::Query>& queries, std::string_view spelling) {
  if (const auto* exact = io::find_named(queries, spelling)) return exact - queries.data();
  const io::Path path(io::trim(spelling));
  const std::string name =
      io::lower_case((path.extension() == ".rq" ? path.stem() : path).string());
  const auto number = query_number(name);
  for (std::size_t index = 0; index < queries.size(); ++index) {
    const std::string candidate = io::lower_case(queries[index].name);
    if (candidate == name || (number && number == query_number(candidate))) return index;
  }
  io::refuse("there is no query '{}'; {}", spelling, io::suggest(spelling, io::names_of(queries)));
}

}  // namespace triplemill::jobs

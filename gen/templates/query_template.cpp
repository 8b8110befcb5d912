#include "gen/templates/query_template.hpp"

#include <numeric>

#include "gen/core/random.hpp"
#include "gen/vig/seed/database.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/checksum.hpp"
#include "io/base/error.hpp"
#include "io/base/libraries.hpp"
#include "io/base/limits.hpp"
#ifndef TRIPLEMILL_WITHOUT_SQLITE
#include "gen/vig/r2rml/triple_maker.hpp"
#include "gen/vig/seed/sqlite.hpp"
#endif

namespace triplemill::gen::vig {
namespace {

constexpr auto nowhere = std::string_view::npos;
constexpr std::string_view not_in_iri = "<>\"{}|^`\\";

bool is_name_letter(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter >= 0x80 || letter == '_';
}

// Tells an IRI's bracket from a less-than sign.
bool starts_iri(std::string_view text) {
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text.substr(at).starts_with("${")) {
      at = std::min(text.find('}', at), text.size());
    } else if (static_cast<unsigned char>(text[at]) <= ' ' || io::contains(not_in_iri, text[at])) {
      return text[at] == '>';
    }
  }
  return false;
}

// What ends the comment, string or IRI that starts here; empty if none does.
std::string closing_of(std::string_view text) {
  if (text[0] == '#') return "\n";
  if (text[0] == '<') return starts_iri(text) ? ">" : "";
  if (text[0] != '"' && text[0] != '\'') return "";
  const std::string long_quote(3, text[0]);
  return long_quote.substr(0, text.starts_with(long_quote) ? 3 : 1);
}

std::string in_string(std::string_view value) {
  constexpr std::string_view special = "\"'\\\n\r\t";
  std::string out;
  for (const char letter : value) {
    const auto at = special.find(letter);
    out += at == nowhere ? std::string{letter} : std::string{'\\', "\"'\\nrt"[at]};
  }
  return out;
}

// In a prefixed name, most signs can stand behind a backslash.
std::string in_iri(std::string_view value, bool is_prefixed) {
  std::string out;
  for (const char letter : value) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte <= ' ' || byte == 0x7F || io::contains(not_in_iri, letter) ||
        (is_prefixed && (letter == '[' || letter == ']'))) {
      out += fmt::format("%{:02X}", byte);
      continue;
    }
    if (is_prefixed && !is_name_letter(byte) && letter != ':') out += '\\';
    out += letter;
  }
  return out;
}

bool is_bare_literal(const std::string& value) {
  return value == "true" || value == "false" ||
         (io::parse_number(value) && value.find_first_not_of("0123456789.-Ee") == nowhere &&
          !value.ends_with('.'));
}

#ifndef TRIPLEMILL_WITHOUT_SQLITE
struct Named {
  std::string name;
  ColumnType type;
};

std::vector<Named> list(const Sqlite& sqlite, const std::string& sql, const std::string& place) {
  std::vector<Named> found;
  for (SqlStatement rows(sqlite, sql, place); rows.step();) {
    found.push_back({rows.text(0), parse_type(rows.text(1)).value_or(ColumnType{})});
  }
  return found;
}

const Named& known(const std::vector<Named>& all, const std::string& name, std::string_view what,
                   const std::string& place) {
  const Index found = index_named(all, name);
  if (found == no_index) {
    io::refuse("{}: the seed database has no {} '{}'; {}", place, what, name,
               io::suggest(name, io::names_of(all)));
  }
  return all[found];
}
#endif

}  // namespace

QueryTemplate::QueryTemplate(std::string_view text, const std::string& source,
                             const io::Path& dataset)
    : text_hash_(io::hash(text)) {
  std::string closing;
  bool is_in_name = false;
  std::uint64_t line = 1;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = text.substr(at);
    std::size_t length = 1;
    if (rest.starts_with("${") && closing != "\n") {
      line += std::ranges::count(texts_.back(), '\n');
      const std::string place = fmt::format("{}:{}", source, line);
      io::limits::placeholders.check(holes_.size() + 1, place);
      const auto end = rest.find_first_of("}\n");
      if (end == nowhere || rest[end] != '}') io::refuse("{}: a placeholder lacks its }}", place);
      add_hole(rest.substr(2, end - 2),
               closing == ">"     ? Context::iri
               : !closing.empty() ? Context::string
               : is_in_name       ? Context::name
                                  : Context::bare,
               place);
      at += end + 1;
      continue;
    }
    if (rest[0] == '\\' && closing != "\n") {
      length = 2;
    } else if (closing.empty()) {
      closing = closing_of(rest);
      length = std::max<std::size_t>(closing.size(), 1);
      is_in_name = rest[0] == ':' ||
                   (is_in_name &&
                    (is_name_letter(rest[0]) || io::contains(std::string_view("-.%"), rest[0])));
    } else if (rest.starts_with(closing)) {
      length = std::exchange(closing, "").size();
    }
    texts_.back() += rest.substr(0, length);
    at += length;
  }
  for (Row& row : rows_) read_choices(row, dataset);
}

void QueryTemplate::add_hole(std::string_view inside, Context context, const std::string& place) {
  const auto parts = io::split(inside, ':');
  const auto dot = parts.size() < 2 ? nowhere : parts[1].rfind('.');
  if (dot == nowhere || parts.size() > 3 || !io::parse_integer(io::trim(parts[0]))) {
    io::refuse(
        "{}: '${{{}}}' is no placeholder; write ${{1:table.column}} or ${{1:table.column:percent}}",
        place, io::excerpt(inside, 80));
  }
  const io::Strings quotings{"none", "underscore", "percent"};
  const std::string quoting = parts.size() == 3 ? io::lower_case(io::trim(parts[2])) : "none";
  if (!io::contains(quotings, quoting)) {
    io::refuse("{}: the quoting cannot be '{}'; {}", place, quoting,
               io::suggest(quoting, quotings));
  }
  const Row wanted{std::string(io::trim(parts[0])), std::string(io::trim(parts[1].substr(0, dot))),
                   place};
  auto row = std::ranges::find_if(rows_, [&](const Row& other) {
    return other.label == wanted.label && io::equal_ignoring_case(other.table, wanted.table);
  });
  if (row == rows_.end()) row = rows_.insert(row, wanted);
  const std::string_view name = io::trim(parts[1].substr(dot + 1));
  const std::size_t column = std::ranges::find(row->columns, name) - row->columns.begin();
  if (column == row->columns.size()) row->columns.emplace_back(name);
  holes_.push_back({static_cast<std::size_t>(row - rows_.begin()), column, quoting, context});
  texts_.emplace_back();
}

#ifdef TRIPLEMILL_WITHOUT_SQLITE
void QueryTemplate::read_choices(Row& row, const io::Path& /*dataset*/) {
  io::refuse_without_library(row.place + ": a placeholder", "SQLite", "put a value in its place");
}
#else
void QueryTemplate::read_choices(Row& row, const io::Path& dataset) {
  if (!is_regular_file(dataset / seed_file)) {
    io::refuse(
        "{}: placeholders take their values from the {} of a dataset that `gen vig` wrote, and "
        "'{}' has none",
        row.place, seed_file, dataset.string());
  }
  const Sqlite sqlite = Sqlite::read_only(dataset / seed_file);
  const auto tables =
      list(sqlite, "SELECT name, '' FROM sqlite_master WHERE type <> 'index'", row.place);
  const std::string table = known(tables, row.table, "table", row.place).name;
  const auto columns = list(sqlite,
                            fmt::format("SELECT name, type FROM pragma_table_info('{}')",
                                        io::replace_all(table, "'", "''")),
                            row.place);
  io::Strings names;
  std::vector<ColumnType> types;
  for (const std::string& name : row.columns) {
    const Named& column = known(columns, name, "column", row.place);
    names.push_back(sql_name(column.name));
    types.push_back(column.type);
  }
  SqlStatement rows(sqlite,
                    fmt::format("SELECT DISTINCT {} FROM {} WHERE {} IS NOT NULL", io::join(names),
                                sql_name(table), io::join(names, " IS NOT NULL AND ")),
                    row.place);
  for (std::string text, form; rows.step();) {
    io::Strings& choice = row.choices.emplace_back();
    for (int at = 0; at < rows.width(); ++at) {
      choice.emplace_back(lexical_form({rows.value(at, types[at].kind, text), &types[at]}, form));
    }
  }
  if (row.choices.empty()) {
    io::refuse("{}: no row of {} has a value in {}; use other columns", row.place, table,
               io::join(names, " and "));
  }
  std::ranges::sort(row.choices);
}
#endif

std::string QueryTemplate::fill(std::uint64_t random_seed, std::uint64_t mix) const {
  std::string query = texts_[0];
  for (std::size_t at = 0; at < holes_.size(); ++at) {
    const Hole& hole = holes_[at];
    const std::vector<io::Strings>& choices = rows_[hole.row].choices;
    // A stride that shares no factor with the count comes to every choice once.
    Random random(random_seed, hole.row, text_hash_);
    const std::uint64_t count = choices.size();
    std::uint64_t stride = count / 4 + random.below(count / 2 + 1);
    while (std::gcd(stride, count) != 1) ++stride;
    std::string value = choices[(random.below(count) + mix % count * stride) % count][hole.column];
    if (hole.quoting != "none")
      value = io::replace_all(value, " ", hole.quoting == "percent" ? "%20" : "_");
    if (hole.context == Context::bare) {
      query += is_bare_literal(value) ? value : '"' + in_string(value) + '"';
    } else {
      query += hole.context == Context::string ? in_string(value)
                                               : in_iri(value, hole.context == Context::name);
    }
    query += texts_[at + 1];
  }
  return query;
}

}  // namespace triplemill::gen::vig

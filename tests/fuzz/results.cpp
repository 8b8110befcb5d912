// SPARQL results. The first byte chooses the format, and the rest is the reply.
#include <nlohmann/json.hpp>

#include "io/base/checksum.hpp"
#include "io/rdf/sparql_results.hpp"
#include "io/text/csv.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace triplemill::fuzz {
namespace {

using io::ResultFormat;
using io::Term;
using Rows = std::vector<std::vector<Term>>;

const io::Strings variables{"x", "y"};

struct Outcome {
  Rows rows;
  io::Strings variables;
  std::optional<bool> boolean;
  bool lacks_line_end = false;

  bool operator==(const Outcome&) const = default;
};

std::optional<Outcome> read(const io::ByteSource& source, ResultFormat format) {
  Rows rows;
  try {
    const io::ResultSummary summary =
        io::parse_results(source, format, variables, [&](io::Row row) {
          expect(row.size() == variables.size(), "a row has a term for each variable");
          rows.emplace_back(row.begin(), row.end());
        });
    return Outcome{rows, summary.variables, summary.boolean, summary.lacks_line_end};
  } catch (const io::BadResults&) {
    return std::nullopt;
  }
}

std::optional<Outcome> read_whole(std::string_view text, ResultFormat format) {
  return read([&] { return std::exchange(text, {}); }, format);
}

std::string as_json(const Rows& rows) {
  auto bindings = nlohmann::json::array();
  for (const auto& row : rows) {
    auto& binding = bindings.emplace_back(nlohmann::json::object());
    for (std::size_t at = 0; at < row.size(); ++at) {
      const Term& term = row[at];
      if (term.kind == Term::Kind::unbound) continue;
      const char* type = term.kind == Term::Kind::iri     ? "uri"
                         : term.kind == Term::Kind::blank ? "bnode"
                                                          : "literal";
      binding[variables[at]] = {{"type", type},
                                {"value", term.value},
                                {"datatype", term.datatype},
                                {"xml:lang", term.language}};
    }
  }
  return R"({"results": {"bindings": )" + bindings.dump() + "}}";
}

std::string as_csv(const Rows& rows) {
  std::string text = "x,y\r\n";
  for (const auto& row : rows) {
    io::append_csv_field(text, row[0].value);
    io::append_csv_field(text += ',', row[1].value);
    text += "\r\n";
  }
  return text;
}

bool is_utf8(const Rows& rows) {
  std::string text;
  for (const auto& row : rows) {
    for (const Term& term : row)
      text += term.value + ' ' + term.datatype + ' ' + term.language + ' ';
  }
  return io::valid_utf8_length(text) == text.size();
}

}  // namespace

void try_input(std::string_view input) {
  if (input.empty()) return;
  const auto format = static_cast<ResultFormat>(input[0] & 3);
  const std::string_view reply = input.substr(1);
  const std::optional<Outcome> whole = read_whole(reply, format);
  expect(read(Pieces(reply, io::hash(input)), format) == whole, "pieces give the same result");
  if (!whole) return;

  if (format == ResultFormat::json) {
    expect(nlohmann::json::accept(reply) && !io::contains(reply, '\0'), "only JSON is accepted");
  }
  if (format == ResultFormat::json || format == ResultFormat::xml) {
    expect(!read_whole(std::string(reply) + "\nOut of memory", format), "nothing may follow");
  }
  if (format != ResultFormat::csv && !is_utf8(whole->rows)) return;
  const auto again = format == ResultFormat::csv
                         ? read_whole(as_csv(whole->rows), format)
                         : read_whole(as_json(whole->rows), ResultFormat::json);
  expect(again && again->rows == whole->rows, "rows that are written read back the same");
}

}  // namespace triplemill::fuzz

#include "exec/check/slices.hpp"

#include <fmt/format.h>

#include <array>
#include <vector>

namespace triplemill::exec {
namespace {

// The rows that are asked for beyond the slice: few at first, as most runs of ties are short.
constexpr std::array<std::uint64_t, 2> slice_margins{1000, 1'000'000};

std::uint64_t count_of(const RowSource& rows) {
  std::uint64_t count = 0;
  rows([&](io::Row) { ++count; });
  return count;
}

// The labels of blank nodes differ from one reply to the next, so they must not break ties.
std::string tie_breakers(const QueryShape& shape, const Expectation& expectation,
                         std::string_view direction) {
  // Virtuoso takes no aggregate's name within an expression, and numbers need none.
  std::vector<bool> is_numeric(expectation.variables.size(), true);
  expectation.rows([&](io::Row row) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!is_number(row[i])) is_numeric[i] = false;
    }
  });
  std::string keys;
  for (std::size_t i = 0; i < is_numeric.size(); ++i) {
    const std::string& name = expectation.variables[i];
    if (io::find_named(expectation.loose_columns, name) != nullptr) continue;
    // Given one key twice, Virtuoso returns wrong values.
    if (io::contains(shape.keys, name)) continue;
    if (is_numeric[i]) {
      keys += fmt::format("{}(?{}) ", direction, name);
      continue;
    }
    keys += fmt::format(
        "{0}(COALESCE(IF(isLITERAL(?{1}), CONCAT(STR(?{1}), '@', LANG(?{1}), STR(DATATYPE(?{1}))), "
        "IF(isIRI(?{1}), STR(?{1}), '_')), '')) ",
        direction, name);
  }
  return keys;
}

// For each count of first rows, from 0, a sum that does not depend on their order.
std::vector<std::uint64_t> running_sums(const RowSource& rows, const Expectation& expectation) {
  RowReader reader(expectation.variables, expectation.loose_columns, false);
  std::vector<std::uint64_t> sums{0};
  rows([&](io::Row row) { sums.push_back(sums.back() + reader.read(row)); });
  return sums;
}

// Systems agree on the order of literals of one kind.
std::string kind_of_literal(const io::Term& term) {
  if (is_number(term)) return "number";
  if (!term.language.empty()) return '@' + io::lower_case(term.language);
  return term.datatype.empty() ? fmt::format("{}string", io::xsd) : term.datatype;
}

template <class Predicate>
RowSource rows_where(const RowSource& rows, Predicate is_kept) {
  return [=](const io::RowSink& sink) {
    rows([&, place = std::uint64_t{0}](io::Row row) mutable {
      if (is_kept(place++)) sink(row);
    });
  };
}

}  // namespace

bool are_ordered_alike(const RowSource& keys, std::size_t columns) {
  bool is_defined = true;
  io::Strings kinds(columns);
  keys([&](io::Row row) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (row[i].kind == io::Term::Kind::blank) is_defined = false;
      if (row[i].kind != io::Term::Kind::literal) continue;
      const std::string kind = kind_of_literal(row[i]);
      if (kinds[i].empty()) kinds[i] = kind;
      if (kinds[i] != kind) is_defined = false;
    }
  });
  return is_defined;
}

bool has_unordered_terms(const RowSource& rows) {
  bool is_found = false;
  rows([&](io::Row row) {
    for (const io::Term& term : row)
      is_found = is_found || term.kind == io::Term::Kind::blank || !term.language.empty();
  });
  return is_found;
}

bool has_defined_order(const QueryShape& shape, const AskReference& ask) {
  if (shape.keys.empty()) return true;
  const std::string query = fmt::format("{}\nLIMIT 100000\n{}", shape.body_with_keys, shape.values);
  return are_ordered_alike(ask(query, shape.keys), shape.keys.size());
}

bool allow_other_slices(const QueryShape& shape, const AskReference& ask,
                        Expectation& expectation) {
  const std::uint64_t count = count_of(expectation.rows);
  if (count == 0 || (shape.offset == 0 && count < shape.limit)) return true;
  const std::uint64_t begin = shape.offset;
  const std::uint64_t end = begin + count;
  for (const std::uint64_t margin : slice_margins) {
    const RowSource rising =
        ask(shape.first_rows(end + margin, tie_breakers(shape, expectation, "ASC")),
            expectation.variables);
    const std::vector<std::uint64_t> up = running_sums(rising, expectation);
    const std::uint64_t rows = up.size() - 1;
    std::vector<std::uint64_t> down;
    if (!shape.order.empty()) {
      down =
          running_sums(ask(shape.first_rows(end + margin, tie_breakers(shape, expectation, "DESC")),
                           expectation.variables),
                       expectation);
    }
    if (rows < end) return false;
    const auto ends_run = [&](std::uint64_t place) {
      return place == 0 || (place == rows && rows < end + margin) ||
             (place < down.size() && up[place] == down[place]);
    };

    // Rows from `first` to `last` may be in a reply, and those from `sure` to `unsure` must be.
    std::uint64_t first = begin, sure = begin, unsure = end, last = end;
    while (!ends_run(first)) --first;
    while (sure < end && !ends_run(sure)) ++sure;
    while (unsure > sure && !ends_run(unsure)) --unsure;
    while (last <= rows && !ends_run(last)) ++last;
    if (last > rows) continue;

    const auto is_sure = [=](std::uint64_t place) { return place >= sure && place < unsure; };
    Expectation wider = expectation;
    wider.rows = rows_where(rising, is_sure);
    wider.further_rows = rows_where(rising, [=](std::uint64_t place) {
      return place >= first && place < last && !is_sure(place);
    });
    wider.count = count;
    wider.counts_repeats = true;
    // A reference whose replies contradict each other tells nothing about the ties.
    if (ExpectedAnswers(wider).score(expectation.rows).correct_rows < count) return false;
    if (first < begin || last > end) expectation = std::move(wider);
    return true;
  }
  return false;
}

}  // namespace triplemill::exec

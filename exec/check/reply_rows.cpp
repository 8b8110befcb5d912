#include "exec/check/reply_rows.hpp"

#include <array>

namespace triplemill::exec {
namespace {

// Virtuoso uses these names too, where it gives a graph as a table.
const io::Strings triple_columns{"s", "p", "o"};
const io::Strings truth_columns{"ASK"};

std::optional<bool> truth_in(std::string_view text) {
  const std::string word = io::lower_case(io::trim(text));
  if (word == "true" || word == "1") return true;
  if (word == "false" || word == "0") return false;
  return std::nullopt;
}

// CSV and TSV have no form for a truth value. Systems give it as the only cell or the only heading,
// and some give that table in JSON and XML too, with no row for false.
bool read_truth(const io::Path& file, io::ResultFormat format) {
  const io::ResultSummary head = io::read_results(file, format, {}, nullptr);
  if (head.boolean) return *head.boolean;
  std::optional<bool> truth;
  if (head.variables.size() == 1) {
    truth = head.variables[0] == "__ASK_RETVAL" ? false : truth_in(head.variables[0]);
    std::uint64_t rows = 0;
    io::read_results(file, format, head.variables, [&](io::Row row) {
      truth = ++rows == 1 ? truth_in(row[0].value) : std::nullopt;
    });
  }
  if (!truth) throw io::BadResults(false, "it is rows, not true or false");
  return *truth;
}

std::string text_of_row(io::Row row, const io::Strings& columns) {
  constexpr std::size_t most_value_bytes = 150;
  constexpr std::size_t most_row_bytes = 1000;
  const bool has_names = columns != triple_columns && columns.size() == row.size();
  if (columns == truth_columns) return "true";
  std::string text;
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (has_names) text += fmt::format("?{}=", columns[i]);
    io::Term term = row[i];
    if (term.value.size() > most_value_bytes)
      term.value = io::excerpt(term.value, most_value_bytes);
    if (term.kind == io::Term::Kind::unbound) text += "UNDEF";
    io::append_ntriples(text, term);
    text += ' ';
  }
  return row.empty() ? "(no columns)" : io::excerpt(io::trim(text), most_row_bytes);
}

}  // namespace

io::Strings columns_of_reply(const io::Path& file, io::ResultFormat format, io::QueryForm form) {
  if (form == io::QueryForm::ask) return truth_columns;
  if (io::gives_graph(form)) return triple_columns;
  return io::read_results(file, format, {}, nullptr).variables;
}

io::ResultSummary read_reply(const io::Path& file, io::ResultFormat format, io::QueryForm form,
                             const io::Strings& columns, const io::RowSink& sink) {
  if (form == io::QueryForm::ask) {
    const std::array<io::Term, 1> row{{{io::Term::Kind::literal, "true"}}};
    const bool truth = read_truth(file, format);
    if (truth) sink(row);
    return {.boolean = truth};
  }
  io::ResultSummary summary = io::read_results(file, format, columns, sink);
  if (summary.boolean) throw io::BadResults(false, "it is true or false, not rows");
  if (io::gives_graph(form) && summary.variables != triple_columns)
    throw io::BadResults(false, "it is rows, not a graph");
  return summary;
}

RowSource in_order_of(const io::Strings& wanted, const io::Strings& given, RowSource rows) {
  if (wanted == given) return rows;
  return [wanted, given, rows = std::move(rows)](const io::RowSink& sink) {
    std::vector<io::Term> ordered(wanted.size());
    rows([&](io::Row row) {
      for (std::size_t i = 0; i < wanted.size(); ++i) {
        const std::size_t place = std::ranges::find(given, wanted[i]) - given.begin();
        ordered[i] = place < row.size() ? row[place] : io::Term();
      }
      sink(ordered);
    });
  };
}

io::Strings sample_of(const RowSource& rows, const io::Strings& columns, std::uint64_t most,
                      const std::function<bool(io::Row)>& is_wanted) {
  struct Enough : std::exception {};
  io::Strings sample;
  if (!rows || most == 0) return sample;
  try {
    rows([&](io::Row row) {
      if (!is_wanted(row)) return;
      std::string text = text_of_row(row, columns);
      if (!io::contains(sample, text)) sample.push_back(std::move(text));
      if (sample.size() == most) throw Enough();
    });
  } catch (const Enough&) {
    return sample;
  }
  return sample;
}

}  // namespace triplemill::exec

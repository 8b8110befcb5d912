#include "jobs/analysis/diff.hpp"

#include <set>

#include "io/base/error.hpp"
#include "io/results/row_kind.hpp"
#include "jobs/records/cross_check.hpp"
#include "jobs/records/disagreements.hpp"
#include "jobs/records/record.hpp"
#include "jobs/results/results_file.hpp"

namespace triplemill::jobs {
namespace {

/// One row of results, which may lack any column if another tool or release wrote them.
struct ResultRow {
  const io::Table& table;
  std::size_t row;

  [[nodiscard]] std::string text(std::string_view name) const {
    const io::Column* column = table.find(name);
    return column == nullptr ? "" : column->text_at(row);
  }
  [[nodiscard]] double number(std::string_view name) const {
    const io::Column* column = table.find(name);
    return column == nullptr || column->is_text ? io::missing : column->numbers[row];
  }
};

void refuse_unknown(const io::Table& table, std::string_view column, std::string_view what,
                    const io::Strings& names) {
  const std::set<std::string> known(table.at(column).texts.begin(), table.at(column).texts.end());
  for (const std::string& name : names) {
    if (known.contains(name)) continue;
    io::refuse("the results have no {} '{}'; {}", what, name,
               io::suggest(name, {known.begin(), known.end()}));
  }
}

bool is_chosen(const io::Strings& chosen, const std::string& name) {
  return chosen.empty() || io::contains(chosen, name);
}

std::string sample_lines(const ResultRow& run) {
  std::string lines;
  for (const auto& [column, label] :
       {std::pair{missing_sample_column, "missing"}, {surplus_sample_column, "surplus"}}) {
    const std::string sample = run.text(column);
    if (sample.empty()) continue;
    for (const std::string_view row : io::split(sample, '\t'))
      lines += fmt::format("  {}: {}\n", label, io::excerpt(row, 2000));
  }
  return lines;
}

std::string counts_of(const ResultRow& run) {
  io::Strings parts;
  if (run.number("expected_rows") >= 0) {
    const double further = run.number("distinct_rows") - run.number("correct_rows");
    parts.push_back(fmt::format("it has {:.0f} of {:.0f} expected rows{}",
                                run.number("correct_rows"), run.number("expected_rows"),
                                further > 0 ? fmt::format(", and {:.0f} more", further) : ""));
  }
  if (run.number("missed_inferred_rows") > 0)
    parts.push_back(run.text("missed_inferred_rows") + " of the missing need reasoning");
  if (const std::string message = run.text("message"); !message.empty())
    parts.push_back(io::excerpt(message));
  return parts.empty() ? "it is wrong" : io::join(parts, "; ");
}

// Runs that are wrong in the same way are shown once.
std::string wrong_answers_text(const io::Table& table, const DiffOptions& options) {
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  std::set<std::string> shown;
  std::string text;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const ResultRow run{table, row};
    if (kinds[row] != io::RowKind::run) continue;
    const std::string samples = sample_lines(run);
    const bool is_wrong = run.number("completeness") < 1 || run.number("soundness") < 1;
    if ((!is_wrong && samples.empty()) || !is_chosen(options.systems, run.text("system")) ||
        !is_chosen(options.queries, run.text("group")))
      continue;
    const std::string title =
        fmt::format("{}, {} on {}{}", run.text("system"), run.text("group"), run.text("scenario"),
                    run.number("epoch") > 0 ? ", epoch " + run.text("epoch") : "");
    const std::string counts = counts_of(run);
    // Of the runs with one sample, only the first has it.
    const bool has_new_counts = shown.insert(title + counts).second;
    const bool has_new_rows = !samples.empty() && shown.insert(title + samples).second;
    if (!has_new_counts && !has_new_rows) continue;
    text += fmt::format("{}{}: {}\n{}", io::excerpt(title),
                        run.number("run") > 1 ? ", run " + run.text("run") : "", counts, samples);
  }
  return text;
}

std::string differences_text(const Disagreements& found, const DiffOptions& options,
                             bool of_conflicts) {
  std::string text;
  for (const Difference& difference : found.differences) {
    const auto has_chosen = [&](const Difference::Side& side) {
      return std::ranges::any_of(side.systems, [&](const std::string& name) {
        return is_chosen(options.systems, name) ||
               is_chosen(options.systems, name_without_nodes(name));
      });
    };
    if (difference.is_conflict == of_conflicts && is_chosen(options.queries, difference.query) &&
        std::ranges::any_of(difference.sides, has_chosen))
      text += difference.text(SIZE_MAX) + '\n';
  }
  return text;
}

}  // namespace

std::string diff_text(const DiffOptions& options) {
  const io::Table table = read_results_table(options.results);
  refuse_unknown(table, "system", "system", options.systems);
  refuse_unknown(table, "group", "query", options.queries);
  const Disagreements found = stored_disagreements(table);
  io::Strings sections;
  const auto add = [&](std::string_view heading, const std::string& text) {
    if (!text.empty()) sections.push_back(fmt::format("{}\n{}", heading, text));
  };
  add("Replies that differ from the expected answers:", wrong_answers_text(table, options));
  add("Systems that disagree, so that one of them is wrong:",
      differences_text(found, options, true));
  add("Replies that differ, but may both be right:", differences_text(found, options, false));
  return sections.empty() ? "No reply is known to be wrong, or to differ from another system's.\n"
                          : io::join(sections, "\n");
}

}  // namespace triplemill::jobs

#include "jobs/analysis/results_file.hpp"

#include <cmath>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/results/measures.hpp"
#include "io/results/table_csv.hpp"
#include "io/results/table_hdf5.hpp"
#include "jobs/records/record.hpp"

namespace triplemill::jobs {
namespace {

using Role = io::Column::Role;

bool is_number(const std::string& text) { return io::parse_number(text).has_value(); }

const io::Column& numeric(const io::Column& column, const io::Table& table, const io::Path& file) {
  if (!column.is_text) {
    const auto infinite =
        std::ranges::find_if(column.numbers, [](double x) { return std::isinf(x); });
    if (infinite == column.numbers.end()) return column;
    io::refuse("{}: {} is infinite; leave it empty, and give the row a status such as timeout",
               place_of(table, file, infinite - column.numbers.begin()), column.name);
  }
  auto odd = std::ranges::find_if(column.texts, [](const std::string& text) {
    return !io::means_missing(text) && !is_number(text);
  });
  if (odd == column.texts.end()) odd = column.texts.begin();
  io::refuse(
      "{}: {} is '{}', which is not clearly a number; write numbers as 1234.5, without "
      "units or thousands separators",
      place_of(table, file, odd - column.texts.begin()), column.name, io::excerpt(*odd, 40));
}

const io::Column* fractions(std::string_view name, const io::Table& table, const io::Path& file) {
  if (table.find(name) == nullptr) return nullptr;
  const io::Column& column = numeric(*table.find(name), table, file);
  if (std::ranges::all_of(column.numbers, [](double x) { return std::isnan(x); })) return nullptr;
  const auto odd = std::ranges::find_if(column.numbers, [](double x) { return x < 0 || x > 1; });
  if (odd == column.numbers.end()) return &column;
  io::refuse("{}: {} is {}; give it as a fraction from 0 to 1",
             place_of(table, file, odd - column.numbers.begin()), column.name, *odd);
}

// CSV does not say where its parameters end and its measures begin.
bool looks_like_measure(const io::Column& column) {
  static const io::Regex words(
      R"((^|[\W_])(time|cpu|memory|latency|duration|elapsed|runtime|seconds)([\W_]|$)|_(ms|s|us|ns|bytes)$)");
  const std::string name = io::lower_case(column.name.substr(0, 200));
  if (column.role != Role::unknown) return column.role == Role::measure;
  return io::find_measure(name) != nullptr || words.search(name);
}

const io::Column& choose_metric(const io::Table& table, const AnalysisOptions& options) {
  if (!options.metric.empty()) return table.at(options.metric);
  if (table.attributes.contains("metric")) return table.at(table.attributes.at("metric"));
  if (const io::Column* usual = table.find(io::default_metric)) return *usual;
  const auto first = std::ranges::find_if(table.columns, looks_like_measure);
  const io::Column& guess = first != table.columns.end() ? *first : table.columns.back();
  if (guess.role == Role::key) {
    io::refuse("{} has no measure; add a column such as {}", options.results.string(),
               io::default_metric);
  }
  io::note("comparing by {}; --metric chooses another column", guess.name);
  return guess;
}

std::vector<const io::Column*> choose_parameters(const io::Table& table, const io::Column& metric,
                                                 const AnalysisOptions& options) {
  std::vector<const io::Column*> columns;
  for (const std::string& name : options.parameters) {
    const io::Column* column = &table.at(io::trim(name));
    if (!io::contains(columns, column)) columns.push_back(column);
  }
  if (!options.parameters.empty()) return columns;
  for (const io::Column& column : table.columns) {
    if (&column == &metric || looks_like_measure(column)) break;
    const bool is_repeat = io::equal_ignoring_case(column.name, "run");
    if (column.role == Role::parameter || (column.role == Role::unknown && !is_repeat)) {
      columns.push_back(&column);
    }
  }
  if (columns.empty() && table.columns.size() > io::key_columns.size() + 1 &&
      metric.role == Role::unknown) {
    io::note("no parameter stands before the measures; --parameters names the columns to weigh");
  }
  return columns;
}

// A parameter of words is a set of categories, but words among numbers are more likely a slip.
void check_parameter(const io::Column& column, const io::Table& table, const io::Path& file) {
  const auto starts_as_number = [](const std::string& text) {
    return is_number(text.substr(0, 1));
  };
  if (!column.is_text ||
      (std::ranges::all_of(column.texts, starts_as_number) && column.role == Role::unknown &&
       std::ranges::any_of(column.texts, [](const std::string& text) {
         return is_number(io::replace_all(text, ",", ""));
       }))) {
    numeric(column, table, file);
  }
}

}  // namespace

io::Table read_results_table(const io::Path& path) {
  if (is_directory(path) && !exists(path / results_name)) {
    io::refuse("{} has no {}; `triplemill run` writes it, also for a study that was interrupted",
               path.string(), results_name);
  }
  const io::Path file = is_directory(path) ? path / results_name : path;
  const bool is_binary = io::is_hdf5(file) || (file.extension() == ".h5" && exists(file));
  io::Table table = is_binary ? io::read_hdf5(file) : io::read_csv(file);
  for (const std::string_view key : io::key_columns) {
    if (table.find(key) != nullptr && table.find(key)->is_text) continue;
    io::refuse("{} has no column '{}'; results need the columns system,group,scenario,status",
               file.string(), key);
  }
  if (table.rows() == 0) io::refuse("{} has a header but no rows; add the results", file.string());
  if (const auto planned = table.attributes.find("scenarios_planned");
      planned != table.attributes.end() &&
      planned->second != table.attributes["scenarios_finished"]) {
    io::warn("{} holds {} of {} scenarios; run the study again to finish it", file.string(),
             table.attributes["scenarios_finished"], planned->second);
  }
  return table;
}

Selection select_columns(const io::Table& table, const AnalysisOptions& options) {
  const io::Path& file = options.results;
  const io::Column& metric = numeric(choose_metric(table, options), table, file);
  const io::Measure* known = io::find_measure(metric.name);

  Selection selection{
      &metric,
      options.higher_is_better.value_or(known != nullptr && known->higher_is_better()),
      known != nullptr && known->nature == io::Measure::Nature::merit_all_told,
      choose_parameters(table, metric, options),
      fractions("completeness", table, file),
      fractions("soundness", table, file)};
  for (const io::Column* parameter : selection.parameters) check_parameter(*parameter, table, file);
  return selection;
}

std::string place_of(const io::Table& table, const io::Path& file, std::size_t row) {
  io::Table::Source source{file, 0};
  for (const io::Table::Source& one : table.sources) {
    if (one.first_row <= row) source = one;
  }
  const std::uint64_t line = table.source_lines.empty() ? 0 : table.source_lines[row];
  return line == 0 ? fmt::format("{}, row {}", source.file, row - source.first_row + 1)
                   : fmt::format("{}:{}", source.file, line);
}

}  // namespace triplemill::jobs

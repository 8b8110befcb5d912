#include "jobs/results/results_file.hpp"

#include <cmath>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/results/iso_duration.hpp"
#include "io/results/measures.hpp"
#include "io/results/table_csv.hpp"
#include "io/results/table_hdf5.hpp"
#include "jobs/foreign/foreign.hpp"
#include "jobs/foreign/iguana.hpp"
#include "jobs/records/record.hpp"
#include "jobs/records/timings.hpp"
#include "jobs/study/gather.hpp"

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

void check_fractions(std::string_view name, const io::Table& table, const io::Path& file) {
  if (table.find(name) == nullptr) return;
  const io::Column& column = numeric(*table.find(name), table, file);
  const auto odd = std::ranges::find_if(column.numbers, [](double x) { return x < 0 || x > 1; });
  if (odd == column.numbers.end()) return;
  io::refuse("{}: {} is {}; give it as a fraction from 0 to 1",
             place_of(table, file, odd - column.numbers.begin()), column.name, *odd);
}

// In CSV these would pass for parameters or measures.
bool describes_the_run(const io::Column& column) {
  constexpr std::array<std::string_view, 8> names{"run",
                                                  io::repeated_load_column,
                                                  "disturbed",
                                                  io::instance_column,
                                                  io::time_limit_column,
                                                  io::includes_loading_column,
                                                  io::cached_column,
                                                  io::external_column};
  return column.role == Role::unknown && io::contains(names, io::lower_case(column.name));
}

// CSV does not say where its parameters end and its measures begin.
bool looks_like_measure(const io::Column& column) {
  static const io::Regex words(
      R"((^|[\W_])(time|cpu|memory|latency|duration|elapsed|runtime|seconds)([\W_]|$)|_(ms|s|us|ns|bytes)$)");
  const std::string name = io::lower_case(column.name.substr(0, 200));
  if (column.role != Role::unknown) return column.role == Role::measure;
  return !describes_the_run(column) && (io::find_measure(name) != nullptr || words.search(name));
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
    if (column.role == Role::parameter ||
        (column.role == Role::unknown && !describes_the_run(column))) {
      columns.push_back(&column);
    }
  }
  const std::size_t described = std::ranges::count_if(table.columns, describes_the_run);
  if (columns.empty() && table.columns.size() > io::key_columns.size() + described + 1 &&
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

// Rows with a gap would pass for one more instance.
void check_instances(const io::Table& table, const io::Path& file) {
  const io::Column* column = table.find(io::instance_column);
  if (column == nullptr) return;
  const auto is_gap = [&](std::size_t row) {
    return column->is_text ? column->texts[row].empty() : std::isnan(column->numbers[row]);
  };
  for (std::size_t row = 1; row < table.rows(); ++row) {
    if (is_gap(row) == is_gap(0)) continue;
    io::refuse(
        "{}: the instance is empty; say which start of the system it was, or remove the column",
        place_of(table, file, is_gap(0) ? 0 : row));
  }
}

// Java writes a time as PT0.2S. A column whose name has no unit gets the ending _ms.
void convert_durations(io::Table& table, const io::Path& file, Origin& origin) {
  const auto is_iso = [](const std::string& text) {
    return io::parse_iso_duration_ms(text).has_value();
  };
  for (io::Column& column : table.columns) {
    if (!column.is_text || column.role != Role::unknown || !is_duration(column.name) ||
        std::ranges::none_of(column.texts, is_iso)) {
      continue;
    }
    const bool has_unit = !std::isnan(unit_in_ms(column.name));
    if (!has_unit && (!looks_like_measure(column) || table.find(column.name + "_ms") != nullptr))
      continue;
    const double unit = has_unit ? unit_in_ms(column.name) : 1;
    for (const std::string& text : column.texts) {
      const auto ms = io::parse_iso_duration_ms(text);
      if (!ms && !io::means_missing(text)) {
        io::refuse("{}: {} is '{}' among durations; write it like them, as in PT1.5S",
                   place_of(table, file, column.numbers.size()), column.name,
                   io::excerpt(text, 40));
      }
      column.numbers.push_back(ms ? *ms / unit : io::missing);
    }
    column.texts = {};
    column.is_text = false;
    if (has_unit) continue;
    origin.renamed_to_ms.push_back(column.name);
    column.name += "_ms";
  }
}

// Reading the journals on demand costs the running study nothing.
std::optional<io::Table> results_so_far(const io::Path& file) {
  if (file.filename() != results_name) return std::nullopt;
  const io::Path folder = absolute(file).parent_path();
  std::optional<io::Table> table;
  try {
    table = gather_running(folder);
  } catch (const io::Error& error) {
    if (!exists(file)) throw;
    io::warn("{} is older than the journals beside it, which cannot be gathered here ({})",
             file.string(), error.what());
  }
  if (table && table->rows() == 0)
    io::refuse("the study in {} has measured no run yet; try again later", folder.string());
  return table;
}

}  // namespace

io::Strings mixed_definitions(const io::Table& table) {
  const auto found = table.attributes.find("mixed_definitions");
  if (found == table.attributes.end()) return {};
  const auto lines = io::split(found->second, '\n');
  return {lines.begin(), lines.end()};
}

ResultsFile open_results_file(const io::Path& path) {
  const bool names_folder = is_directory(path);
  const io::Path file = names_folder ? path / results_name : path;
  std::optional<io::Table> running = results_so_far(file);
  const bool is_foreign_folder = !running && names_folder && !exists(file);
  if (is_foreign_folder && !is_iguana_folder(path)) {
    io::refuse("{} has no {}; `triplemill run` writes it, also for a study that was interrupted",
               path.string(), results_name);
  }
  const bool is_binary = !running && !is_foreign_folder &&
                         (io::is_hdf5(file) || (file.extension() == ".h5" && exists(file)));
  ResultsFile results{.unread = is_binary ? file : io::Path()};
  io::Table& table = results.table;
  if (running) {
    table = std::move(*running);
  } else if (is_binary) {
    table = io::read_hdf5(file, {.end = 0}, results.rows);
  } else {
    table = read_text_results(path, results.origin);
    convert_durations(table, path, results.origin);
  }
  if (!is_binary) results.rows = table.rows();
  for (const std::string_view key : io::key_columns) {
    if (table.find(key) != nullptr && table.find(key)->is_text) continue;
    io::refuse("{} has no column '{}'; results need the columns system,group,scenario,status",
               file.string(), key);
  }
  if (results.rows == 0) io::refuse("{} has a header but no rows; add the results", file.string());
  if (const auto planned = table.attributes.find("scenarios_planned");
      planned != table.attributes.end() &&
      planned->second != table.attributes["scenarios_finished"]) {
    if (running) {
      io::warn(
          "the study in {} is running, or was killed, and has finished {}; all that follows is "
          "provisional",
          absolute(file).parent_path().string(), finished_share(table));
    } else {
      io::warn("{} holds {}; run the study again to finish it", file.string(),
               finished_share(table));
    }
  }
  for (const std::string& mix : mixed_definitions(table)) io::warn("{}: {}", path.string(), mix);
  return results;
}

io::Table read_results_table(const io::Path& path) {
  ResultsFile results = open_results_file(path);
  return results.unread.empty() ? std::move(results.table) : io::read_hdf5(results.unread);
}

std::string finished_share(const io::Table& table) {
  auto attributes = table.attributes;
  return fmt::format("{} of {} {}", attributes["scenarios_finished"],
                     attributes["scenarios_planned"],
                     io::parse_integer(attributes["instances"]) > 1 ? "instances" : "scenarios");
}

bool is_scaling_table(const io::Table& table) {
  return table.find("scaled_by") != nullptr && table.find(phase_columns.back()) != nullptr;
}

Selection select_columns(const io::Table& table, const AnalysisOptions& options) {
  const io::Column& metric = choose_metric(table, options);
  const io::Measure* known = io::find_measure(metric.name);
  Selection selection{
      metric.name, options.higher_is_better.value_or(known != nullptr && known->higher_is_better()),
      known != nullptr && known->nature == io::Measure::Nature::merit_all_told};
  for (const io::Column* parameter : choose_parameters(table, metric, options))
    selection.parameters.push_back({parameter->name, parameter->is_text});
  return selection;
}

void check_cells(const io::Table& table, const Selection& selection, const io::Path& file) {
  if (const io::Column* metric = table.find(selection.metric)) numeric(*metric, table, file);
  check_fractions("completeness", table, file);
  check_fractions("soundness", table, file);
  if (const io::Column* limits = table.find(io::time_limit_column)) numeric(*limits, table, file);
  for (const Selection::Parameter& parameter : selection.parameters) {
    if (const io::Column* column = table.find(parameter.name))
      check_parameter(*column, table, file);
  }
  for (const std::string_view key : io::key_columns) {
    const io::Strings& texts = table.at(key).texts;
    if (const auto empty = std::ranges::find_if(texts, &std::string::empty); empty != texts.end()) {
      io::refuse("{}: the {} is empty; fill it in, or remove the row",
                 place_of(table, file, empty - texts.begin()), key);
    }
  }
  check_instances(table, file);
}

std::string place_of(const io::Table& table, const io::Path& file, std::size_t row) {
  return table.source_lines.empty()
             ? fmt::format("{}, row {}", file.string(), table.skipped_rows + row + 1)
             : fmt::format("{}:{}", file.string(), table.source_lines[row]);
}

bool is_success(std::string_view status) {
  static const io::Strings words{"ok",        "success", "succeeded", "done",
                                 "completed", "passed",  "true"};
  return status == words[0] || io::contains(words, io::lower_case(status));
}

bool is_duration(const std::string& column) {
  return !std::isnan(unit_in_ms(column)) || io::lower_case(column).starts_with("time");
}

double unit_in_ms(const std::string& column) {
  const std::string name = io::lower_case(column);
  if (name.ends_with("_per_s")) return io::missing;
  for (const auto& [ending, ms] :
       {std::pair{"_ms", 1.0}, {"_s", 1e3}, {"seconds", 1e3}, {"_us", 1e-3}, {"_ns", 1e-6}}) {
    if (name.ends_with(ending)) return ms;
  }
  return io::missing;
}

}  // namespace triplemill::jobs

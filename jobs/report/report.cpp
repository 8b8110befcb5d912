#include "jobs/report/report.hpp"

#include <cmath>
#include <map>
#include <set>

#include "gen/suites.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/results/measures.hpp"
#include "io/results/row_kind.hpp"
#include "io/text/display.hpp"
#include "jobs/report/page.hpp"
#include "jobs/report/sections.hpp"
#include "jobs/report/table_formats.hpp"

namespace triplemill::jobs {
namespace {

std::string title_of(const Subject& subject) {
  const auto name = subject.table.attributes.find("suite");
  const gen::Suite* suite = name == subject.table.attributes.end()
                                ? nullptr
                                : io::find_named(gen::suites(), name->second);
  return fmt::format("{} on {}", suite != nullptr ? suite->title : gen::Suite().title,
                     io::counted(subject.systems.size(), "system"));
}

std::string subtitle_of(const Subject& subject) {
  const io::Strings& scenarios = subject.table.at("scenario").texts;
  std::size_t runs = 0;
  for (const Sample& sample : subject.analysis.overall.group.samples) runs += sample.runs;
  return fmt::format("{}, {} and {} {}, compared by {}",
                     subject.counted_groups(subject.analysis.groups.size()),
                     io::counted(std::set(scenarios.begin(), scenarios.end()).size(), "scenario"),
                     io::grouped(runs), runs == 1 ? "run" : "runs", subject.metric.name);
}

// `analyze` refuses such results, but their failures are worth a report.
bool has_only_failures(const io::Table& table, const std::string& metric) {
  const io::Column* values = table.find(metric.empty() ? io::default_metric : metric);
  if (values == nullptr || values->is_text) return false;
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  const io::Strings& statuses = table.at("status").texts;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const bool has_answer = kinds[row] == io::RowKind::run && is_success(statuses[row]);
    if (has_answer || !std::isnan(values->numbers[row])) return false;
  }
  return !std::ranges::all_of(statuses, is_success);
}

void add_unfinished(const ResultsSet& results, io::Strings& conclusions) {
  for (const ResultsPart& study : results.studies) {
    for (const std::string& mix : mixed_definitions(study.table))
      conclusions.push_back(fmt::format("In the study {}, {}.", study.label, mix));
    auto attributes = study.table.attributes;
    if (attributes["scenarios_finished"] == attributes["scenarios_planned"]) continue;
    conclusions.push_back(fmt::format("The study {} is unfinished: it holds {}.", study.label,
                                      finished_share(study.table)));
  }
}

Section disagreements_section(const Disagreements& found) {
  constexpr std::size_t most_listed = 100;
  Section section{"disagreements", "Where the systems disagree"};
  io::Strings texts;
  for (const Difference& difference : found.differences) {
    if (difference.is_conflict) texts.push_back(difference.text(SIZE_MAX));
  }
  if (texts.empty()) return section;
  section.say(
      "No answers were expected for these queries, so the systems were checked against each other. "
      "In each case at least one side is wrong, and the ranking does not know which.");
  const std::string caption =
      texts.size() <= most_listed
          ? "Some rows that only one side has"
          : fmt::format("The first {} of {} cases; `triplemill diff` shows all", most_listed,
                        texts.size());
  texts.resize(std::min(texts.size(), most_listed));
  section.blocks.emplace_back(Listing{caption, io::join(texts, "\n\n")});
  return section;
}

// The conclusions come first, and get their sentences later.
Document compare_systems(const Analysis& analysis, const io::Table& joined,
                         io::Strings& sentences) {
  const Subject subject(joined, analysis);
  Section versions = versions_section(subject, sentences);
  auto [result, details] = conclusions_of(analysis, {subject.metric.name, subject.groups_noun});
  std::ranges::move(result, std::back_inserter(sentences));
  if (!analysis.unequal_cores.empty())
    sentences.push_back(capitalized(analysis.unequal_cores) + '.');
  Document document{title_of(subject),
                    subtitle_of(subject),
                    {{"conclusions", "Conclusions", {overall_figure(subject)}},
                     nodes_section(subject),
                     overall_section(subject, std::move(details)),
                     std::move(versions),
                     by_dataset_section(subject),
                     ranking_section(subject),
                     distributions_section(subject),
                     answers_section(subject),
                     disagreements_section(analysis.disagreements),
                     scale_section(subject),
                     mixes_section(subject),
                     phases_section(subject),
                     steps_section(subject),
                     influence_section(subject),
                     sampling_section(subject)}};
  mark_loading(analysis, document.sections);
  return document;
}

Document compose(Scheduler& scheduler, const ResultsSet& results, const ReportOptions& options) {
  const io::Table joined = join_rows(results);
  Document document{"Scaling of triplemill",
                    "Its speed on more ranks, against the ideal",
                    {{"conclusions", "Conclusions"}}};
  io::Strings conclusions;
  add_unfinished(results, conclusions);
  if (has_only_failures(joined, results.options.metric)) {
    document.title = "A benchmark without a result";
    document.subtitle = "Every run failed";
    conclusions.emplace_back("No run succeeded, so there is nothing to rank.");
  } else if (!results.studies.empty()) {
    document = compare_systems(analyze(scheduler, results), joined, conclusions);
  }
  std::vector<Section>& sections = document.sections;
  sections.push_back(scaling_section(results.scalings, conclusions));
  sections.push_back(failures_section(joined));
  sections.push_back(repeat_section(results, joined, options.more.labels));
  sections[0].blocks.insert(sections[0].blocks.begin(), Bullets{conclusions});
  std::erase_if(sections, [](const Section& section) { return section.blocks.empty(); });
  if (!options.title.empty()) document.title = options.title;
  return document;
}

void refuse_to_overwrite_results(const io::Path& file, const ReportOptions& options) {
  std::vector<io::Path> inputs = options.more.paths;
  inputs.push_back(options.analysis.results);
  for (const io::Path& input : inputs) {
    std::error_code absent;
    if (equivalent(file, input, absent))
      io::refuse("{} holds the results; write the report somewhere else", file.string());
  }
}

void check_outputs(const ReportOptions& options) {
  if (options.page.empty() && options.tables_folder.empty())
    io::refuse("name the page to write with -o FILE.html, or a folder with --tables");
  if (options.page.empty()) return;
  // Which also keeps a slip from replacing a results.h5 or a study.
  const std::string extension = io::lower_case(options.page.extension().string());
  if ((extension != ".html" && extension != ".htm") || is_directory(options.page)) {
    io::refuse("-o is {}; give it a file whose name ends in .html, such as report.html",
               options.page.string());
  }
  refuse_to_overwrite_results(options.page, options);
  if (const std::string lack = what_pages_lack(); !lack.empty())
    io::refuse("{}. `report --tables DIR` works without it", lack);
}

// They are not removed, since a paper may use them, with edits.
void warn_of_earlier_tables(const io::Path& folder,
                            const std::map<io::Path, std::string>& written) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().stem();
    const auto is_left = [&](const TableFormat& format) {
      const io::Path file = folder / (name + std::string(format.extension));
      std::error_code absent;
      return !written.contains(file) && is_regular_file(file, absent);
    };
    if (std::ranges::all_of(table_formats, is_left)) names.insert(name);
  }
  if (names.empty()) return;
  io::warn("{} also holds tables that are not of this report: {}; remove them if they are stale",
           folder.string(), io::join({names.begin(), names.end()}));
}

void write_tables(const Document& document, const ReportOptions& options) {
  std::map<io::Path, std::string> files;
  for (const Section& section : document.sections) {
    for (const Block& block : section.blocks) {
      const auto* table = std::get_if<ReportTable>(&block);
      if (table == nullptr) continue;
      for (const auto& [name, extension, write] : table_formats)
        files[options.tables_folder / (table->name + std::string(extension))] = write(*table);
    }
  }
  for (const auto& [path, text] : files) refuse_to_overwrite_results(path, options);
  io::make_folder(options.tables_folder);
  for (const auto& [path, text] : files) io::write_atomically(path, text);
  io::note("wrote {} to {}, each as Markdown, LaTeX and CSV",
           io::counted(files.size() / table_formats.size(), "table"),
           options.tables_folder.string());
  warn_of_earlier_tables(options.tables_folder, files);
}

}  // namespace

void write_report(Scheduler& scheduler, const ReportOptions& options) {
  check_outputs(options);
  const Document document =
      compose(scheduler, open_results_set(options.analysis, options.more), options);
  if (!options.tables_folder.empty()) write_tables(document, options);
  if (options.page.empty()) return;
  if (options.page.has_parent_path()) io::make_folder(options.page.parent_path());
  io::write_atomically(options.page, page_html(document));
  io::note("wrote the report {}", options.page.string());
}

}  // namespace triplemill::jobs

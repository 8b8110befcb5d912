// What is on record: every failure, and all that is needed to repeat the study.
#include <fmt/format.h>

#include <map>
#include <set>

#include "io/base/regex.hpp"
#include "io/results/row_kind.hpp"
#include "io/text/display.hpp"
#include "jobs/analysis/scaling_analysis.hpp"
#include "jobs/records/record.hpp"
#include "jobs/records/version.hpp"
#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_listed_hosts = 50;
constexpr std::size_t longest_cause = 2000;

// A report is made to be passed on. A placeholder such as {env.NAME} gives nothing away.
std::string without_secrets(const std::string& text) {
  static const io::Regex in_address(R"((://[^/\s:@]*:)[^/\s{]+@)");
  static const io::Regex in_setting(
      R"(((?:password|token|secret|authorization|api.?key)["']?\s*=\s*))"
      R"((?:"(?:[^"{\\\n]|\\.|\{(?!env\.|password\}))+"|'(?:[^'{\n]|\{(?!env\.|password\}))+'))",
      io::Regex::Case::ignored);
  static const io::Regex in_argument(R"(((?:password|token|secret|api.?key)=)[^\s"'&{]+)",
                                     io::Regex::Case::ignored);
  const std::string settled = in_setting.replace(text, R"($1"***")");
  return in_address.replace(in_argument.replace(settled, "$1***"), "$1***@");
}

struct Failure {
  std::size_t first_row;
  std::size_t runs = 0;
  std::set<std::string> scenarios;
};

// Alike failures are counted together, in the order in which they first come.
std::vector<Failure> failures_in(const io::Table& table) {
  const io::Strings& systems = table.at("system").texts;
  const io::Strings& groups = table.at("group").texts;
  const io::Strings& scenarios = table.at("scenario").texts;
  const io::Strings& statuses = table.at("status").texts;
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  const io::Column* messages = table.find("message");
  std::vector<Failure> failures;
  std::map<std::array<std::string, 4>, std::size_t> positions;
  std::set<std::pair<std::string, std::string>> failed_scenarios;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (is_success(statuses[row])) continue;
    // The row "total" repeats its scenario's first failure.
    const bool is_first = failed_scenarios.emplace(systems[row], scenarios[row]).second;
    if (!is_first && kinds[row] == io::RowKind::total) continue;
    const auto [position, is_new] =
        positions.try_emplace({systems[row], groups[row], statuses[row],
                               messages == nullptr ? "" : messages->text_at(row)},
                              failures.size());
    if (is_new) failures.push_back({row});
    ++failures[position->second].runs;
    failures[position->second].scenarios.insert(scenarios[row]);
  }
  // Causes come before what was skipped because of them.
  std::ranges::stable_partition(failures, [&](const Failure& failure) {
    return statuses[failure.first_row] != name_of(exec::Status::skipped);
  });
  return failures;
}

// "2" or "2 to 8"; empty where the rows have no such column.
std::string range_in(const io::Table& table, std::string_view name, std::size_t begin,
                     std::size_t end) {
  const io::Column* column = table.find(name);
  std::optional<std::size_t> least;
  std::optional<std::size_t> most;
  const auto is_less = [&](std::size_t a, std::size_t b) {
    return column->is_text ? column->texts[a] < column->texts[b]
                           : column->numbers[a] < column->numbers[b];
  };
  for (std::size_t row = begin; column != nullptr && row < end; ++row) {
    if (column->text_at(row).empty()) continue;
    if (!least || is_less(row, *least)) least = row;
    if (!most || is_less(*most, row)) most = row;
  }
  if (!least) return "";
  return column->text_at(*least) + (is_less(*least, *most) ? " to " + column->text_at(*most) : "");
}

std::string lines_listed(const std::string& text) {
  io::Strings lines;
  for (const std::string_view line : io::split(io::trim(text), '\n')) lines.emplace_back(line);
  if (lines.size() > most_listed_hosts) {
    lines[most_listed_hosts - 1] = fmt::format("and {} more", lines.size() - most_listed_hosts + 1);
    lines.resize(most_listed_hosts);
  }
  return io::join(lines, "; ");
}

// `rows` holds those of the part from `begin` to `end`.
void add_facts(const ResultsPart& part, const std::string& label, const io::Table& rows,
               std::size_t begin, std::size_t end, ReportTable& table) {
  auto attributes = part.table.attributes;
  const auto add = [&](const char* fact, const std::string& value) {
    if (!value.empty()) table.rows.push_back({label, fact, without_secrets(value)});
  };
  add("results", fmt::format("{}, {} rows", part.short_path, io::grouped(end - begin)));
  add("suite", attributes["suite"]);
  if (is_scaling_table(rows)) {
    const Scaling scaling = read_scaling(rows, part.path);
    add("scaling", fmt::format("{}, by {}", scaling.kind, scaling.scaled_by));
    add("command", scaling.command + ' ' + attributes["subject"]);
    if (const io::Column* hosts = rows.find("host")) {
      const std::set names(hosts->texts.begin(), hosts->texts.end());
      attributes["hosts"] = io::join({names.begin(), names.end()}, "\n");
    }
  }
  if (attributes.contains("scenarios_planned")) {
    add(io::parse_integer(attributes["instances"]) > 1 ? "instances finished, over all systems"
                                                       : "scenarios finished, over all systems",
        fmt::format("{} of {}", attributes["scenarios_finished"], attributes["scenarios_planned"]));
  }
  add("instances of each scenario", attributes["instances"]);
  add("triples", range_in(rows, "lines", begin, end));
  add("systems", lines_listed(attributes["system_versions"]));
  add("started (UTC)", range_in(rows, "started", begin, end));
  add("hosts", lines_listed(attributes["hosts"]));
  add("cores for a system", range_in(rows, "cores", begin, end));
  add("scenarios on a node at once", range_in(rows, "scenarios_on_node", begin, end));
  add("measured by", lines_listed(attributes["measured_by"]));
  add("software", lines_listed(attributes["versions"]));
}

// What differs from the defaults.
io::Strings flags_of(const AnalysisOptions& options) {
  const AnalysisOptions usual;
  io::Strings words;
  const auto add = [&](bool is_given, const io::Strings& flag) {
    if (is_given) words.insert(words.end(), flag.begin(), flag.end());
  };
  add(!options.metric.empty(), {"--metric", options.metric});
  add(!options.parameters.empty(), {"--parameters", io::join(options.parameters, ",")});
  add(options.higher_is_better.has_value(), {"--higher-is-better"});
  add(options.ignore_answers, {"--ignore-answers"});
  add(options.accepted_only, {"--accepted-only"});
  add(options.correction != usual.correction,
      {"--correction", std::string(stats::name_of(options.correction))});
  add(options.alpha != usual.alpha, {"--alpha", io::number_text(options.alpha)});
  add(options.repeats != usual.repeats,
      {"--repeats", options.repeats == Repeats::average ? "average" : "separate"});
  add(options.neighbours != usual.neighbours, {"--neighbours", std::to_string(options.neighbours)});
  return words;
}

}  // namespace

Section failures_section(const io::Table& table) {
  Section section{"failures", "Failures"};
  if (table.rows() == 0) return section;
  ReportTable list{"failures",
                   "Every failure with its cause. Those that are alike are counted together.",
                   {{"system"},
                    {"group"},
                    {"status"},
                    {"runs", ReportTable::Style::count},
                    {"scenarios"},
                    {"cause"}}};
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  const io::Column* messages = table.find("message");
  for (const auto& [row, runs, scenarios] : failures_in(table)) {
    list.rows.push_back(
        {table.at("system").texts[row], table.at("group").texts[row], table.at("status").texts[row],
         runs, listed({scenarios.begin(), scenarios.end()}),
         messages == nullptr
             ? ""
             : without_secrets(io::excerpt(messages->text_at(row), longest_cause))});
  }
  if (list.rows.empty()) section.say("No run failed.");
  section.add(std::move(list));
  return section;
}

Section repeat_section(const ResultsSet& results, const io::Table& joined,
                       const io::Strings& labels) {
  const bool has_several = results.studies.size() + results.scalings.size() > 1;
  ReportTable facts{
      "setup", "What was measured, where and with what.", {{"study"}, {"item"}, {"value"}}};
  std::vector<Listing> listings;
  io::Strings commands;
  io::Strings report{"triplemill", "report"};
  io::Strings labels_in_order;
  const auto add = [&](const ResultsPart& part, const io::Table& rows, std::size_t begin,
                       std::size_t end) {
    add_facts(part, has_several ? part.label : "", rows, begin, end, facts);
    report.push_back(part.short_path);
    labels_in_order.push_back(part.label);
    if (!part.table.attributes.contains("study")) return;
    const std::string file =
        has_several ? fmt::format("study-{}.toml", listings.size() + 1) : "study.toml";
    listings.push_back({file + (has_several ? ", for " + part.label : ""),
                        without_secrets(part.table.attributes.at("study"))});
    const bool needs_nodes = part.table.find(system_nodes_column) != nullptr;
    commands.push_back((needs_nodes ? "triplemill slurm submit " : "triplemill run ") +
                       io::shell_command({file, "-o", part.short_path}));
  };
  const auto& sources = joined.sources;
  for (std::size_t i = 0; i < results.studies.size(); ++i) {
    add(results.studies[i], joined, sources[i].first_row,
        i + 1 < sources.size() ? sources[i + 1].first_row : joined.rows());
  }
  for (const ResultsPart& part : results.scalings) add(part, part.table, 0, part.table.rows());

  if (!labels.empty()) report.insert(report.end(), {"--labels", io::join(labels_in_order, ",")});
  std::ranges::copy(flags_of(results.options), std::back_inserter(report));
  commands.push_back(io::shell_command(report) + " -o report.html");
  listings.push_back({fmt::format("The commands; this report is from triplemill {}", version()),
                      io::join(commands, "\n")});
  Section section{"repeat", "Repeating the study"};
  section.add(std::move(facts));
  section.blocks.insert(section.blocks.end(), listings.begin(), listings.end());
  return section;
}

}  // namespace triplemill::jobs

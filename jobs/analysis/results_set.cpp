#include "jobs/analysis/results_set.hpp"

#include <set>

#include "io/base/error.hpp"
#include "jobs/analysis/results_file.hpp"
#include "jobs/analysis/scaling_analysis.hpp"
#include "jobs/records/record.hpp"
#include "jobs/records/sample_sizes.hpp"

namespace triplemill::jobs {
namespace {

// A folder and its results.h5 are the same results.
io::Path whole_path(const io::Path& given) {
  const io::Path path = absolute(given).lexically_normal();
  return path.filename().empty() || path.filename() == results_name ? path.parent_path() : path;
}

std::string path_end(const io::Path& path, std::size_t components) {
  const io::Strings all(path.begin(), path.end());
  io::Path end;
  for (std::size_t i = all.size() - std::min(components, all.size()); i < all.size(); ++i)
    end /= all[i];
  return end;
}

io::Strings short_paths_of(const std::vector<io::Path>& paths) {
  std::set<io::Path> seen;
  for (const io::Path& path : paths) {
    if (!seen.insert(whole_path(path)).second)
      io::refuse("{} is named twice; name each file of results once", path.string());
  }
  for (std::size_t components = 1;; ++components) {
    io::Strings ends;
    for (const io::Path& path : paths) ends.push_back(path_end(whole_path(path), components));
    if (std::set(ends.begin(), ends.end()).size() == ends.size()) return ends;
  }
}

io::Strings labels_of(const io::Strings& short_paths, const io::Strings& given) {
  io::Strings labels;
  for (const std::string& label : given) labels.emplace_back(io::trim(label));
  if (!given.empty()) {
    if (labels.size() == short_paths.size() && !io::contains(labels, "")) return labels;
    io::refuse("--labels needs a name for each of the {} of results, as in --labels old,new",
               io::counted(short_paths.size(), "file"));
  }
  for (io::Path path : short_paths) {
    if (path.extension() == ".h5" || path.extension() == ".csv") path.replace_extension();
    labels.push_back(path);
  }
  return std::set(labels.begin(), labels.end()).size() == labels.size() ? labels : short_paths;
}

// Empty where no study states it.
std::string shared_attribute(const std::vector<ResultsPart>& studies, const std::string& name,
                             std::string_view remedy) {
  const ResultsPart* first = nullptr;
  for (const ResultsPart& study : studies) {
    if (!study.table.attributes.contains(name)) continue;
    if (first == nullptr) first = &study;
    if (study.table.attributes.at(name) == first->table.attributes.at(name)) continue;
    io::refuse("the {} of {} is {}, and that of {} is {}; {}", name, first->path.string(),
               first->table.attributes.at(name), study.path.string(),
               study.table.attributes.at(name), remedy);
  }
  return first == nullptr ? "" : first->table.attributes.at(name);
}

io::Strings& systems_in(io::Table& table) { return io::find_named(table.columns, "system")->texts; }

void tell_namesakes_apart(ResultsSet& set) {
  std::map<std::string, io::Strings> labels_by_system;
  for (ResultsPart& study : set.studies) {
    for (const std::string& system : systems_in(study.table)) {
      io::Strings& labels = labels_by_system[system];
      if (!io::contains(labels, study.label)) labels.push_back(study.label);
    }
  }
  const auto name_of = [&](const std::string& system, const std::string& label) {
    if (system.empty() || labels_by_system[system].size() < 2) return system;
    std::string name = fmt::format("{} ({})", system, label);
    if (labels_by_system.contains(name))
      io::refuse("'{}' would name two systems; choose other --labels", name);
    return name;
  };
  for (const auto& [system, labels] : labels_by_system) {
    if (labels.size() < 2) continue;
    Namesakes& namesakes = set.namesakes.emplace_back(Namesakes{system});
    for (const std::string& label : labels) namesakes.names.push_back(name_of(system, label));
  }

  std::vector<SampledSetting> settings;
  std::set<std::string> sampled_by;
  for (ResultsPart& study : set.studies) {
    for (std::string& system : systems_in(study.table)) system = name_of(system, study.label);
    if (!study.table.attributes.contains("sample_sizes")) continue;
    sampled_by.insert(study.table.attributes["metric"]);
    for (SampledSetting& setting : parse_sample_sizes(study.table.attributes["sample_sizes"])) {
      setting.system = name_of(setting.system, study.label);
      settings.push_back(std::move(setting));
    }
  }
  if (settings.empty()) return;
  set.joined.attributes["sample_sizes"] = sample_sizes_text(settings);
  // Where the studies' metrics differ, --metric has been given and this is only shown.
  set.joined.attributes["metric"] = io::join({sampled_by.begin(), sampled_by.end()}, " or ");
}

void make_text(io::Column& column) {
  if (column.is_text) return;
  for (std::size_t row = 0; row < column.size(); ++row) column.texts.push_back(column.text_at(row));
  column.numbers = {};
  column.is_text = true;
}

void pad(io::Column& column, std::size_t rows) {
  if (column.is_text) {
    column.texts.resize(rows);
  } else {
    column.numbers.resize(rows, io::missing);
  }
}

// A new column goes behind the one it follows in its file, as CSV tells parameters by their place.
void append(ResultsPart& study, io::Table& joined) {
  const std::size_t before = joined.rows();
  const std::size_t after = before + study.table.rows();
  joined.sources.push_back({study.path, before});
  study.table.source_lines.resize(study.table.rows());
  std::ranges::copy(study.table.source_lines, std::back_inserter(joined.source_lines));
  std::ptrdiff_t position = -1;
  for (io::Column& column : std::exchange(study.table.columns, {})) {
    const io::Column* known = joined.find(column.name);
    // Two columns of one file may differ in letter case alone.
    if (known != nullptr && known->size() == before) {
      position = known - joined.columns.data();
    } else {
      joined.columns.insert(joined.columns.begin() + ++position,
                            {column.name, column.role, column.unit, column.is_text});
    }
    io::Column& whole = joined.columns[position];
    pad(whole, before);
    if (whole.role == io::Column::Role::unknown) whole.role = column.role;
    if (whole.is_text || column.is_text) {
      make_text(whole);
      make_text(column);
    }
    std::ranges::move(column.texts, std::back_inserter(whole.texts));
    std::ranges::copy(column.numbers, std::back_inserter(whole.numbers));
  }
  for (io::Column& column : joined.columns) pad(column, after);
}

void join_studies(ResultsSet& set) {
  auto& attributes = set.joined.attributes;
  attributes["suite"] = shared_attribute(set.studies, "suite", "analyse each suite by itself");
  // Single queries and mixes may be joined, and a suite has only one kind of group.
  attributes["workload"] = set.studies[0].table.attributes["workload"];
  if (set.options.metric.empty())
    attributes["metric"] = shared_attribute(set.studies, "metric", "choose one with --metric");
  std::erase_if(attributes, [](const auto& entry) { return entry.second.empty(); });
  tell_namesakes_apart(set);
  io::Strings paths;
  for (ResultsPart& study : set.studies) {
    append(study, set.joined);
    paths.push_back(study.path);
  }
  set.options.results = io::join(paths, " with ");
}

}  // namespace

ResultsSet read_results_set(const AnalysisOptions& options, const MoreResults& more) {
  std::vector<io::Path> paths = more.paths;
  paths.insert(paths.begin(), options.results);
  const io::Strings short_paths = short_paths_of(paths);
  const io::Strings labels = labels_of(short_paths, more.labels);
  ResultsSet set{.options = options};
  for (std::size_t i = 0; i < paths.size(); ++i) {
    io::Table table = read_results_table(paths[i]);
    auto& parts = is_scaling_table(table) ? set.scalings : set.studies;
    if (&parts == &set.scalings && std::ranges::count(parts, labels[i], &ResultsPart::label) > 0)
      io::refuse("two scaling studies have the label '{}'; give each its own", labels[i]);
    parts.push_back({paths[i], short_paths[i], labels[i], std::move(table)});
  }
  if (set.studies.size() > 1) {
    join_studies(set);
  } else if (set.studies.size() == 1) {
    set.joined = std::move(set.studies[0].table);
    set.studies[0].table = {.attributes = set.joined.attributes};
    set.options.results = set.studies[0].path;
  }
  return set;
}

}  // namespace triplemill::jobs

#include "jobs/results/results_set.hpp"

#include <set>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/results/table_hdf5.hpp"
#include "jobs/records/record.hpp"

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
    if (io::contains(io::Strings{".h5", ".csv", ".json", ".ttl", ".nt"}, path.extension().string()))
      path.replace_extension();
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
void append(io::Table table, io::Table& joined) {
  const std::size_t before = joined.rows();
  const std::size_t after = before + table.rows();
  std::vector<std::string> taken;
  std::ptrdiff_t position = -1;
  for (io::Column& column : table.columns) {
    const io::Column* known = joined.find(column.name);
    // Two columns of one file may differ in letter case alone.
    if (known != nullptr && !io::contains(taken, known->name)) {
      position = known - joined.columns.data();
    } else {
      joined.columns.insert(joined.columns.begin() + ++position,
                            {column.name, column.role, column.unit, column.is_text});
    }
    io::Column& whole = joined.columns[position];
    taken.push_back(whole.name);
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

io::Table without_cells(const io::Table& table) {
  io::Table header;
  for (const io::Column& column : table.columns)
    header.columns.push_back({column.name, column.role, column.unit, column.is_text});
  return header;
}

// Sums round by their order, and names are listed by it. So pooled files get an order of their own.
void sort_pooled_studies(std::vector<ResultsPart>& studies) {
  std::map<std::string, std::size_t> places;
  for (const ResultsPart& study : studies) places.try_emplace(study.label, places.size());
  std::ranges::sort(studies, {}, [&](const ResultsPart& study) {
    return std::tie(places[study.label], study.short_path);
  });
}

// Each file of a label counts as further instances, which two parts of one suite are not.
void refuse_pooled_starts(const std::vector<ResultsPart>& studies) {
  std::map<std::pair<std::string, std::string>, const ResultsPart*> seen;
  for (const ResultsPart& study : studies) {
    for (const std::string& start : study.origin.starts) {
      const auto [other, is_new] = seen.try_emplace({study.label, start}, &study);
      if (is_new) continue;
      io::refuse(
          "{} and {} hold runs on the same start of a system, and one label would count them as "
          "two; name their suite once, or the folder that holds both",
          other->second->path.string(), study.path.string());
    }
  }
}

// IGUANA only numbers its queries, so the same name need not mean the same query.
void warn_of_other_queries(const std::vector<ResultsPart>& studies) {
  const ResultsPart* first = nullptr;
  for (const ResultsPart& study : studies) {
    if (study.origin.query_lists.empty()) continue;
    if (first == nullptr) first = &study;
    if (study.origin.query_lists == first->origin.query_lists) continue;
    io::warn("{} and {} ran different files of queries; see that a number means the same in both",
             first->path.string(), study.path.string());
    return;
  }
}

void note_single_starts(const std::vector<ResultsPart>& studies) {
  std::set<std::string> labels;
  for (const ResultsPart& study : studies) {
    if (study.origin.tool.empty() || study.origin.has_instances) return;
    if (!labels.insert(study.label).second) return;
  }
  io::note(
      "a system's runs in one benchmark of {} count as one instance; for more, restart the "
      "systems, repeat the benchmark, and pool the results as in --labels x,x,x",
      studies[0].origin.tool);
}

void join_headers(ResultsSet& set) {
  auto& attributes = set.header.attributes;
  attributes["suite"] = shared_attribute(set.studies, "suite", "analyse each suite by itself");
  // Single queries and mixes may be joined, and a suite has only one kind of group.
  attributes["workload"] = set.studies[0].table.attributes["workload"];
  if (set.options.metric.empty())
    attributes["metric"] = shared_attribute(set.studies, "metric", "choose one with --metric");
  std::erase_if(attributes, [](const auto& entry) { return entry.second.empty(); });
  io::Strings paths;
  for (const ResultsPart& study : set.studies) {
    append(without_cells(study.table), set.header);
    paths.push_back(study.path);
  }
  set.options.results = io::join(paths, " with ");
  std::string& metric = set.options.metric;
  const auto has_renamed = [&](const ResultsPart& study) {
    return io::contains(study.origin.renamed_to_ms, metric);
  };
  if (set.header.find(metric) == nullptr && std::ranges::any_of(set.studies, has_renamed))
    metric += "_ms";
}

}  // namespace

void SystemNames::add(const std::string& system, const std::string& label) {
  io::Strings& labels = labels_[system];
  if (!io::contains(labels, label)) labels.push_back(label);
}

std::string SystemNames::name_of(const std::string& system, const std::string& label) const {
  const auto found = labels_.find(system);
  if (system.empty() || found == labels_.end() || found->second.size() < 2) return system;
  std::string name = fmt::format("{} ({})", system, label);
  if (labels_.contains(name))
    io::refuse("'{}' would name two systems; choose other --labels", name);
  return name;
}

std::vector<Namesakes> SystemNames::namesakes() const {
  std::vector<Namesakes> all;
  for (const auto& [system, labels] : labels_) {
    if (labels.size() < 2) continue;
    Namesakes& namesakes = all.emplace_back(Namesakes{system});
    for (const std::string& label : labels) namesakes.names.push_back(name_of(system, label));
  }
  return all;
}

std::string ResultsSet::place_of_row(std::size_t row) const {
  const ResultsPart* study = studies.data();
  for (; row >= study->rows; ++study) row -= study->rows;
  return place_of(study->table, study->path, row);
}

ResultsSet open_results_set(const AnalysisOptions& options, const MoreResults& more) {
  std::vector<io::Path> paths = more.paths;
  paths.insert(paths.begin(), options.results);
  const io::Strings short_paths = short_paths_of(paths);
  const io::Strings labels = labels_of(short_paths, more.labels);
  ResultsSet set{.options = options};
  for (std::size_t i = 0; i < paths.size(); ++i) {
    ResultsPart part{open_results_file(paths[i]), paths[i], short_paths[i], labels[i]};
    if (part.origin.lacks_system_name)
      std::ranges::fill(io::find_named(part.table.columns, "system")->texts, part.label);
    if (!is_scaling_table(part.table)) {
      set.studies.push_back(std::move(part));
      continue;
    }
    if (std::ranges::count(set.scalings, labels[i], &ResultsPart::label) > 0)
      io::refuse("two scaling studies have the label '{}'; give each its own", labels[i]);
    if (!part.unread.empty()) part.table = io::read_hdf5(std::exchange(part.unread, {}));
    set.scalings.push_back(std::move(part));
  }
  sort_pooled_studies(set.studies);
  if (set.studies.empty()) return set;
  refuse_pooled_starts(set.studies);
  warn_of_other_queries(set.studies);
  note_single_starts(set.studies);
  join_headers(set);
  return set;
}

io::Table join_rows(const ResultsSet& results) {
  io::Table joined{.attributes = results.header.attributes};
  for (const ResultsPart& study : results.studies) {
    io::Table table = study.unread.empty() ? study.table : io::read_hdf5(study.unread);
    if (table.rows() != study.rows)
      io::fail("{} changed while it was read; run the command again", study.path.string());
    joined.sources.push_back({study.path, joined.rows()});
    append(std::move(table), joined);
  }
  if (results.studies.size() < 2) return joined;
  const auto for_each_system = [&](const auto& action) {
    auto system = io::find_named(joined.columns, "system")->texts.begin();
    for (const ResultsPart& study : results.studies) {
      for (std::size_t row = 0; row < study.rows; ++row) action(*system++, study.label);
    }
  };
  SystemNames names;
  for_each_system(
      [&](const std::string& system, const std::string& label) { names.add(system, label); });
  for_each_system([&](std::string& system, const std::string& label) {
    system = names.name_of(system, label);
  });
  return joined;
}

}  // namespace triplemill::jobs

// One or more files of results, read as one table in which namesakes are told apart.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/results/table.hpp"
#include "jobs/analysis/options.hpp"

namespace triplemill::jobs {

/// The files that follow AnalysisOptions::results on the command line.
struct MoreResults {
  std::vector<io::Path> paths;
  /// Empty, or one for each file, the first included.
  io::Strings labels;
};

struct ResultsPart {
  io::Path path;
  /// As much of the path's end as tells it from the others.
  std::string short_path;
  std::string label;
  io::Table table;
};

/// A system that several files have under one name.
struct Namesakes {
  std::string system;
  /// What they are called in the joined table, in the order of the files.
  io::Strings names;
};

struct ResultsSet {
  /// The studies that compare systems. Their columns have moved to `joined`.
  std::vector<ResultsPart> studies;
  io::Table joined;
  std::vector<Namesakes> namesakes;
  std::vector<ResultsPart> scalings;
  /// Those given, with `results` naming all studies, for messages.
  AnalysisOptions options;
};

/// A system that occurs under several labels becomes "SYSTEM (LABEL)". One label pools its files.
ResultsSet read_results_set(const AnalysisOptions& options, const MoreResults& more);

}  // namespace triplemill::jobs

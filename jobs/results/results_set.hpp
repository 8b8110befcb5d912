// One or more files of results, which are analysed as one and in which namesakes are told apart.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "jobs/results/results_file.hpp"

namespace triplemill::jobs {

/// The files that follow AnalysisOptions::results on the command line.
struct MoreResults {
  std::vector<io::Path> paths;
  /// Empty, or one for each file, the first included.
  io::Strings labels;
};

struct ResultsPart : ResultsFile {
  io::Path path;
  /// As much of the path's end as tells it from the others.
  std::string short_path;
  std::string label;
};

/// A system that several files have under one name.
struct Namesakes {
  std::string system;
  /// What the analysis calls them, in the order of the files.
  io::Strings names;
};

/// A system that occurs under several labels becomes "SYSTEM (LABEL)". One label pools its files.
class SystemNames {
 public:
  void add(const std::string& system, const std::string& label);
  /// Call these two once all systems have been added.
  [[nodiscard]] std::string name_of(const std::string& system, const std::string& label) const;
  [[nodiscard]] std::vector<Namesakes> namesakes() const;

 private:
  std::map<std::string, io::Strings> labels_;
};

struct ResultsSet {
  /// The studies that compare systems. Those with one label are in the order of their paths.
  std::vector<ResultsPart> studies;
  /// The columns of all studies without cells, and the attributes that they share.
  io::Table header;
  std::vector<ResultsPart> scalings;
  /// Those given, with `results` naming all studies, for messages.
  AnalysisOptions options;

  /// Names the file and line of a row. Rows count through all studies.
  [[nodiscard]] std::string place_of_row(std::size_t row) const;
};

ResultsSet open_results_set(const AnalysisOptions& options, const MoreResults& more);

/// Reads all cells of all studies into one table, with the systems named as in the analysis.
io::Table join_rows(const ResultsSet& results);

}  // namespace triplemill::jobs

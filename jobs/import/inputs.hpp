// The files of an import: which they are, what they hold, and the recipe that stands for them.
#pragma once

#include "io/dataset/manifest.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::jobs {

struct ImportRequest {
  std::vector<io::Path> files;
  /// Empty if each file's name and first bytes tell it.
  std::string syntax;
  /// Empty if each file has its own.
  std::string base;
  bool skips_bad_lines = false;
  std::string format{io::formats()[0].name};
  io::Compression compression = io::Compression::zstd;
};

struct InputFile {
  /// As the user wrote it, for messages.
  std::string given;
  /// Absolute, or "-".
  std::string path;
  /// All that a dataset records of the path, so that it is the same wherever the file was.
  std::string name;
  /// A pipe can be read only once, and only by rank 0. The fields below are empty until then.
  bool is_pipe = false;
  std::string syntax;
  std::string checksum;
  bool is_compressed = false;
  std::uint64_t bytes = 0;
  std::int64_t changed_at = 0;

  /// Fails if the file has changed since it was surveyed.
  void check_unchanged() const;
};

void to_json(io::Json& json, const InputFile& file);
void from_json(const io::Json& json, InputFile& file);

/// Refuses what can be told without reading, such as a missing file.
std::vector<InputFile> list_inputs(const ImportRequest& request);
/// The ranks read each file that is no pipe, for its syntax and its checksum.
std::vector<InputFile> survey_inputs(Scheduler& scheduler, const ImportRequest& request);

std::string checksum_of_inputs(const std::vector<InputFile>& files);
io::Recipe import_recipe(const ImportRequest& request, const std::string& checksum);

}  // namespace triplemill::jobs

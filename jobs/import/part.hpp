// The work of one rank on one part of the input: a whole file, or a stretch of a line-based one.
//
// A part is written in steps, and each step is journaled, so that a long stream resumes too. Stores
// take the labels of blank nodes to hold within one file. So a step keeps its triples with blank
// nodes apart, and in the end those of each input file are joined into one shard.
#pragma once

#include <optional>

#include "jobs/import/inputs.hpp"

namespace triplemill::jobs {

struct Part {
  /// The file's place among the inputs.
  std::uint64_t file = 0;
  /// Its place among the parts of the file.
  std::uint64_t number = 0;
  /// In bytes. Both are 0 for a file that cannot be divided.
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

/// The files alone decide the parts, so the number of ranks changes no byte.
std::vector<Part> divide_inputs(const std::vector<InputFile>& files);

struct LineFault {
  /// Within the part.
  std::uint64_t line = 0;
  std::string what;
};

/// From the start of the part.
struct PartCounts {
  std::uint64_t lines = 0;
  std::uint64_t triples = 0;
  std::uint64_t in_named_graphs = 0;
  std::uint64_t skipped = 0;
  /// Only the first few.
  std::vector<LineFault> skipped_lines;
  bool has_used_base = false;
};

inline constexpr std::size_t most_lines_shown = 10;

struct Step {
  /// The part's place among all parts, and the step's place in the part.
  std::uint64_t part = 0;
  std::uint64_t number = 0;
  std::optional<io::Shard> shard;
  std::optional<io::Shard> with_blank_nodes;
  PartCounts counts;
  bool is_last = false;
};

void to_json(io::Json& json, const Step& step);
void from_json(const io::Json& json, Step& step);

struct PartResult {
  std::vector<Step> steps;
  /// With what has been learnt of a pipe.
  InputFile file;
  /// What is wrong with the input. Its line is 0 if the compressed data is damaged.
  std::optional<LineFault> fault;
};

void to_json(io::Json& json, const PartResult& result);
void from_json(const io::Json& json, PartResult& result);

io::Json part_task(std::uint64_t index, const Part& part, const InputFile& file,
                   const std::vector<Step>& earlier);
/// Its setup has the "folder" and the "recipe", and its results are PartResults.
extern const TaskType part_importer;

/// The base of a file that declares none.
std::string base_for(const io::Recipe& recipe, const InputFile& file);
/// Of the one shard that holds all of a file's blank nodes.
std::string blank_shard_path(const io::Recipe& recipe, std::uint64_t file);

}  // namespace triplemill::jobs

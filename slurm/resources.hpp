// What a batch job asks of Slurm, from a study's [slurm] table and from flags.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/text/toml.hpp"

namespace triplemill::slurm {

/// An empty text or a 0 leaves the matter to Slurm.
struct Resources {
  std::string partition;
  std::string account;
  std::string qos;
  std::string constraint;
  /// A number, or a range such as "2-8".
  std::string nodes;
  /// Only one of these two is set.
  std::int64_t tasks = 0;
  std::int64_t tasks_per_node = 1;
  std::int64_t cpus_per_task = 0;
  std::string memory;
  std::int64_t time_s = 0;
  bool exclusive = false;
  /// Options of sbatch that are only handed on, by their names without the dashes.
  std::map<std::string, std::string> handed_on;
  io::Strings sbatch_options;

  io::Strings modules;
  /// Lines of shell, which go into the script as they are.
  io::Strings setup;
  /// With its variables left in, for the job to expand.
  io::Path scratch;
  std::string launcher = "srun";
  std::optional<io::Strings> launcher_options;

  std::int64_t requeues = 10;
  std::int64_t stop_before_s = 0;
  /// The number of tasks of the job array that generates; 0 for one MPI job.
  std::int64_t array = 0;
  std::optional<bool> keep_datasets;

  [[nodiscard]] bool is_one_process() const;
  /// The value that one of `handed_on` or `sbatch_options` gives to this option of sbatch.
  [[nodiscard]] std::optional<std::string> option(const std::string& name) const;
  /// The same, but for one process on a node that others may use too.
  [[nodiscard]] Resources for_one_process() const;
};

/// Reads a time limit as Slurm writes it. Returns 0 for anything else, such as UNLIMITED.
std::int64_t parse_time_s(const std::string& text);

/// One description serves the table and the command line.
struct Key {
  enum class Kind { value, list, yes_or_no };

  std::string name;
  /// Stands for the value in --help.
  std::string placeholder;
  std::string help;
  void (*read)(const io::TomlNode&, Resources&);
  Kind kind = Kind::value;

  /// A list's flag is in the singular, and is given once for each element.
  [[nodiscard]] std::string flag() const;
  /// The flag and sbatch's other spellings of it, with commas between them.
  [[nodiscard]] std::string spellings() const;
};

const std::vector<Key>& keys();

/// Refuses a misspelt key in the [slurm] table of a study, if it has one.
void check_keys(const io::TomlNode& study);

enum class Stage { generate, load, run, analyze };

/// What the user has asked for. A stage's own table overrides [slurm], and flags override both.
class Request {
 public:
  void add_flag(const Key& key, const io::Strings& values);
  /// Takes the [slurm] table of a study, if it has one, and refuses any mistake in it.
  void read_study(const io::TomlNode& study);

  [[nodiscard]] bool has_table(Stage stage) const;
  /// The analysis is one process unless its own table, which outweighs flags too, says otherwise.
  [[nodiscard]] Resources resources(Stage stage, std::size_t usual_nodes = 1) const;

 private:
  io::TomlNode table_;
  io::TomlNode flags_;
};

}  // namespace triplemill::slurm

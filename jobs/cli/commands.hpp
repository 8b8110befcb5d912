// What the files that define commands share. Only they include it, because CLI11 is heavy.
#pragma once

#include <CLI/CLI.hpp>

#include "io/base/error.hpp"
#include "jobs/dataset/generate.hpp"
#include "jobs/results/options.hpp"

namespace triplemill::jobs {

inline CLI::App& add_command(CLI::App& parent, const std::string& name, const std::string& summary,
                             const std::string& example) {
  return *parent.add_subcommand(name, summary)->footer("Example:\n  " + example);
}

/// From version 2.6.2 on, CLI11 also lists the options of the commands that this one falls through
/// to.
inline std::vector<const CLI::Option*> own_options(const CLI::App& command) {
  std::vector<const CLI::Option*> options = command.get_options();
  if (const CLI::App* outer = command.get_parent()) {
    for (const CLI::Option* option : outer->get_options()) std::erase(options, option);
  }
  return options;
}

/// CLI11 would read a path with operator>>, which stops at a space.
inline CLI::Option* add_path(CLI::App& command, const std::string& name, io::Path& path,
                             const std::string& help) {
  const auto store = [&path](const std::string& text) { path = text; };
  return command.add_option_function<std::string>(name, store, help)->type_name("PATH");
}

/// `names` are in the order of the enumeration.
template <class Enumeration, class Names>
void add_choice(CLI::App& command, const std::string& name, Enumeration& value, const Names& names,
                const std::string& help) {
  const io::Strings choices(names.begin(), names.end());
  const auto store = [&value, choices, name](const std::string& text) {
    const auto found = std::ranges::find(choices, io::lower_case(text));
    if (found == choices.end())
      io::refuse("{} cannot be '{}'; {}", name, text, io::suggest(text, choices));
    value = static_cast<Enumeration>(found - choices.begin());
  };
  command.add_option_function<std::string>(name, store, help)
      ->type_name(io::join(choices, "|"))
      ->default_str(choices[static_cast<std::size_t>(value)]);
}

struct SizedRecipe {
  /// With the parameters that --triples picks.
  io::Recipe recipe;
  /// What picking them has found out, if anything.
  std::unique_ptr<gen::InputAnalysis> analysis;
};

/// For a command's callback.
using AskedDataset = std::function<SizedRecipe()>;

/// Adds a command for each suite, with the flags that decide the dataset. `finish` adds the others.
/// `words` lead up to the suite's name in the examples, and `ending` follows its flags.
void add_suites(CLI::App& gen, const std::string& words, const std::string& ending,
                const std::function<void(CLI::App&, const AskedDataset&)>& finish);
void add_analysis_options(CLI::App& command, AnalysisOptions& options);

void add_dataset_commands(CLI::App& app, Scheduler& scheduler);
void add_study_commands(CLI::App& app, Scheduler& scheduler);
void add_slurm_commands(CLI::App& app, Scheduler& scheduler);
void add_setup_commands(CLI::App& app);

}  // namespace triplemill::jobs

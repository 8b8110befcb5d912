#include "jobs/cli/command_line.hpp"

#include "gen/suites.hpp"
#include "jobs/cli/commands.hpp"
#include "jobs/records/version.hpp"

namespace triplemill::jobs {
namespace {

// The innermost command that was named, and the words that lead to it.
std::pair<const CLI::App*, std::string> chosen_command(const CLI::App& app) {
  const CLI::App* command = &app;
  std::string words = app.get_name();
  while (!command->get_subcommands().empty()) {
    command = command->get_subcommands()[0];
    words += ' ' + command->get_name();
  }
  return {command, words};
}

io::Strings words_of(const CLI::App& command, bool flags) {
  io::Strings words;
  if (flags) {
    for (const CLI::Option* option : own_options(command)) {
      for (const std::string& name : option->get_lnames()) words.push_back("--" + name);
    }
    if (command.get_fallthrough()) {
      for (std::string& word : words_of(*command.get_parent(), true)) {
        if (!io::contains(words, word)) words.push_back(std::move(word));
      }
    }
  } else {
    for (const CLI::App* inner : command.get_subcommands({})) words.push_back(inner->get_name());
  }
  return words;
}

[[noreturn]] void refuse_usage(const CLI::App& app, const std::string& problem) {
  const auto [command, words] = chosen_command(app);
  std::string message = problem;
  if (const io::Strings unknown = app.remaining(true); !unknown.empty()) {
    const io::Strings known = words_of(*command, unknown[0].starts_with('-'));
    message = fmt::format("'{}' is not understood here", unknown[0]);
    if (!known.empty()) message += "; " + io::suggest(io::split(unknown[0], '=')[0], known);
    if (io::contains(known, "--sbatch-option"))
      message += "\nAny other option of sbatch is written --sbatch-option=--NAME=VALUE.";
  }
  io::refuse("{}\nSee `{} --help`.", message, words);
}

// UBA's flags, and the symbols of a paper such as -IT, are several letters behind a single dash.
io::Strings with_two_dashes(io::Strings words) {
  const auto command = std::ranges::find(words, "gen");
  const gen::Suite* suite =
      words.end() - command < 2 ? nullptr : io::find_named(gen::suites(), command[1]);
  for (auto word = command; suite != nullptr && word != words.end(); ++word) {
    const bool has_one_dash =
        word->size() > 2 && word->starts_with('-') && !word->starts_with("--");
    if (has_one_dash && suite->find_parameter(word->substr(1)) != nullptr) word->insert(0, "-");
  }
  return words;
}

// `help run` is `run --help`, as it is in git.
io::Strings with_help_flag(io::Strings words) {
  if (words.empty() || words[0] != "help") return words;
  words.erase(words.begin());
  words.emplace_back("--help");
  return words;
}

}  // namespace

void run_command_line(Scheduler& scheduler, int argc, const char* const* argv) {
  CLI::App app(
      "Generates RDF benchmarks, runs them on real systems, and ranks the systems.\n"
      "Every command works alone, under mpirun and under srun.\n",
      "triplemill");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.set_version_flag("--version", [] { return std::string(io::trim(versions_in_use())); });
  app.footer(
      "Example:\n  triplemill init lubm\n  triplemill run study.toml -o results\n  triplemill "
      "analyze results");
  add_dataset_commands(app, scheduler);
  add_study_commands(app, scheduler);
  add_slurm_commands(app, scheduler);
  add_setup_commands(app);

  io::Strings words = with_help_flag(with_two_dashes({argv + 1, argv + argc}));
  std::ranges::reverse(words);  // CLI11 takes them from the back.
  try {
    app.parse(words);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    return io::print(text.str());
  } catch (const CLI::ParseError& error) {
    refuse_usage(app, error.what());
  }
  const CLI::App& command = *chosen_command(app).first;
  // A command with an argument of its own, as `slurm submit` has, needs no inner command.
  const bool stands_alone = std::ranges::any_of(own_options(command), &CLI::Option::get_positional);
  if (const io::Strings choices = words_of(command, false); !choices.empty() && !stands_alone) {
    refuse_usage(app, "name one of: " + io::join(choices));
  }
}

}  // namespace triplemill::jobs

// The flags of `init`, `completion` and `man`.
#include "jobs/cli/commands.hpp"
#include "jobs/cli/manual.hpp"
#include "jobs/init/starter.hpp"

namespace triplemill::jobs {
namespace {

OptionOutline outline_of(const CLI::Option& option) {
  io::Strings names;
  for (const std::string& name : option.get_snames()) names.push_back('-' + name);
  for (const std::string& name : option.get_lnames()) names.push_back("--" + name);
  if (names.empty()) names.push_back(option.get_name());
  if (option.get_expected_max() == 0) return {names, "", "", option.get_description()};
  // A validator's description follows a colon.
  const std::string type = option.get_type_name();
  return {names, type.substr(0, std::min(type.find(":INT"), type.find(":FLOAT"))),
          option.get_default_str(), option.get_description()};
}

void add_to_outline(const CLI::App& command, CommandOutline outer, Outline& outline) {
  CommandOutline own{std::move(outer.words), command.get_description(), command.get_footer()};
  own.words.push_back(command.get_name());
  for (const CLI::Option* option : own_options(command)) {
    own.options.push_back(outline_of(*option));
  }
  if (command.get_fallthrough()) {
    own.outer_options = std::move(outer.options);
    std::ranges::move(outer.outer_options, std::back_inserter(own.outer_options));
  }
  const auto inner_commands = command.get_subcommands({});
  for (const CLI::App* inner : inner_commands) own.inner_commands.push_back(inner->get_name());
  outline.push_back(own);
  for (const CLI::App* inner : inner_commands) add_to_outline(*inner, own, outline);
}

Outline outline_of(const CLI::App& app) {
  Outline outline;
  add_to_outline(app, {}, outline);
  return outline;
}

void add_init(CLI::App& app) {
  CLI::App& command = add_command(app, "init", "Write a commented study to start from",
                                  "triplemill init bowlogna -o bowlogna.toml");
  const auto options = std::make_shared<StarterOptions>();
  command.add_option("SUITE", options->suite, "the benchmark")
      ->type_name(io::join(starter_names(), "|"))
      ->capture_default_str();
  add_path(command, "-o,--output", options->file, "the file to write")->default_str(options->file);
  command.add_flag("--force", options->force, "replace the file");
  add_path(command, "--benchmark", options->benchmark,
           "for npd: a folder with its files; without one, git gets them");
  command.add_option("--from", options->seed, "for npd: the database, if not the benchmark's dump")
      ->type_name("SOURCE");
  command.callback([options] { write_starter(*options); });
}

}  // namespace

void add_setup_commands(CLI::App& app) {
  add_init(app);

  CLI::App& completion = add_command(app, "completion", "Print a shell's completion script",
                                     "source <(triplemill completion bash)");
  const auto shell = std::make_shared<Shell>();
  add_choice(completion, "SHELL", *shell, io::Strings{"bash", "zsh"}, "the shell");
  completion.callback([&app, shell] { io::print(completion_script(outline_of(app), *shell)); });

  add_command(app, "man", "Print the man page", "triplemill man | man -l -").callback([&app] {
    io::print(man_page(outline_of(app)));
  });
}

}  // namespace triplemill::jobs

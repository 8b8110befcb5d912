// The man page and the shells' completion, made from a description of the command line.
#pragma once

#include <string>
#include <vector>

#include "io/base/strings.hpp"

namespace triplemill::jobs {

struct OptionOutline {
  /// With their dashes; an argument has its name.
  io::Strings names;
  /// What stands for its value, such as "N" or "zstd|gzip|none". Empty for a flag without one.
  std::string value;
  std::string fallback;
  std::string help;

  [[nodiscard]] bool is_argument() const { return !names[0].starts_with('-'); }
};

struct CommandOutline {
  /// From "triplemill" on.
  io::Strings words;
  std::string summary;
  std::string footer;
  std::vector<OptionOutline> options;
  /// Those of outer commands that may follow it.
  std::vector<OptionOutline> outer_options;
  io::Strings inner_commands;
};

/// The program comes first, and each command before its inner ones.
using Outline = std::vector<CommandOutline>;

enum class Shell { bash, zsh };

std::string man_page(const Outline& outline);
std::string completion_script(const Outline& outline, Shell shell);

}  // namespace triplemill::jobs

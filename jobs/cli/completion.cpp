#include <fmt/format.h>

#include "jobs/cli/manual.hpp"

namespace triplemill::jobs {
namespace {

// For both shells. The table is asked "COMMAND" for inner commands, "COMMAND -" for flags, and
// "COMMAND FLAG" for a flag's values. An empty offer leaves the word to be a file's name.
constexpr std::string_view shared_functions = R"sh(_triplemill_table() {
  case $1 in
@TABLE@    *) return 1 ;;
  esac
}

# _triplemill_offer CURRENT_WORD EARLIER_WORD...
_triplemill_offer() {
  local current=$1 command=triplemill word previous='' offer=''
  shift
  for word in "$@"; do
    [[ $word == = ]] && continue
    if [[ $previous != -* ]] || ! _triplemill_table "$command $previous"; then
      offer=''
      _triplemill_table "$command"
      [[ " $offer " == *" $word "* ]] && command="$command $word"
    fi
    previous=$word
  done
  offer=''
  if [[ $previous == -?* ]] && _triplemill_table "$command $previous"; then
    :
  elif [[ $current == -* ]]; then
    _triplemill_table "$command -"
  else
    _triplemill_table "$command"
  fi
  printf '%s\n' "$offer"
}
)sh";

constexpr std::string_view bash_ending = R"sh(
_triplemill() {
  local current=${COMP_WORDS[COMP_CWORD]#=} offer
  offer=$(_triplemill_offer "$current" "${COMP_WORDS[@]:1:COMP_CWORD-1}")
  mapfile -t COMPREPLY < <(compgen -W "$offer" -- "$current")
}

complete -o default -F _triplemill triplemill
)sh";

constexpr std::string_view zsh_ending = R"sh(
_triplemill() {
  local offer=$(_triplemill_offer "$PREFIX" "${(@)words[2,CURRENT-1]}")
  compadd -- ${=offer} || _files
}

if [[ $funcstack[1] == _triplemill ]]; then _triplemill; else compdef _triplemill triplemill; fi
)sh";

std::string row(const std::string& key, const std::string& offer) {
  return fmt::format("    '{}') offer='{}' ;;\n", key, offer);
}

std::string choices_of(const OptionOutline& option) {
  return io::contains(option.value, '|') ? io::replace_all(option.value, "|", " ") : "";
}

std::string rows_of(const CommandOutline& command) {
  const std::string key = io::join(command.words, " ");
  std::string rows;
  io::Strings words = command.inner_commands;
  io::Strings flags;
  for (const auto* options : {&command.options, &command.outer_options}) {
    for (const OptionOutline& option : *options) {
      if (option.is_argument()) {
        if (!choices_of(option).empty()) words.push_back(choices_of(option));
        continue;
      }
      for (const std::string& name : option.names) {
        if (io::contains(flags, name)) continue;
        flags.push_back(name);
        if (!option.value.empty()) rows += row(fmt::format("{} {}", key, name), choices_of(option));
      }
    }
  }
  std::erase_if(flags, [](const std::string& name) { return !name.starts_with("--"); });
  return row(key, io::join(words, " ")) + row(key + " -", io::join(flags, " ")) + rows;
}

}  // namespace

std::string completion_script(const Outline& outline, Shell shell) {
  std::string table;
  for (const CommandOutline& command : outline) table += rows_of(command);
  const bool is_bash = shell == Shell::bash;
  return fmt::format("{}\n{}{}", is_bash ? "# shellcheck shell=bash" : "#compdef triplemill",
                     io::replace_all(shared_functions, "@TABLE@", table),
                     is_bash ? bash_ending : zsh_ending);
}

}  // namespace triplemill::jobs

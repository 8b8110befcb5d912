// Which parts of a system's definition decide what a load leaves on disk.
#include <unistd.h>

#include "exec/driver/system.hpp"
#include "io/base/checksum.hpp"

namespace triplemill::exec {
namespace {

std::string text_of(const Templates& templates) {
  std::string text;
  for (const auto& [name, value] : templates) text += name + '\0' + value.text() + '\0';
  return text;
}

std::string text_of(const Steps& steps) {
  std::string text;
  for (const Step& step : steps) {
    for (const Template& argument : step.command) text += argument.text() + '\0';
    for (const Template* part : {&step.url, &step.input, &step.upload, &step.save_as})
      text += part->text() + '\0';
    text += io::join({step.method, text_of(step.headers), step.expect, step.fail_on, ""}, "\n");
  }
  return text;
}

std::string text_of_store(const System& system) {
  return io::join({system.repository.text(), text_of(system.environment), text_of(system.files),
                   text_of(system.prepare), text_of(system.start), text_of(system.load),
                   system.reasons_in_memory ? "" : text_of(system.reason)},
                  "\n\n");
}

bool is_in_home(const std::string& path, const std::set<io::Path>& homes) {
  return std::ranges::any_of(
      homes, [&](const io::Path& home) { return path.starts_with((home / "").native()); });
}

bool is_readable_file(const io::Path& file) {
  std::error_code no_such_name;
  return is_regular_file(file, no_such_name) && access(file.c_str(), R_OK) == 0;
}

}  // namespace

std::string System::store_name() const {
  const std::string ending = '+' + reasoning;
  const bool leaves_no_trace = (reasons_in_memory || reason.empty()) && !reasoner_shapes_store;
  return leaves_no_trace && name.ends_with(ending) ? name.substr(0, name.size() - ending.size())
                                                   : name;
}

std::string System::store_checksum() const {
  std::string all = store_name() + '\n' + text_of_store(*this);
  if (reads_integers) all += "\nids";
  // A script or program of the system's own is part of its steps, wherever their folder lies.
  for (const Steps* steps : {&prepare, &start, &load, &reason}) {
    for (const Step& step : steps == &reason && reasons_in_memory ? Steps() : *steps) {
      for (std::size_t i = 0; i < std::min<std::size_t>(2, step.command.size()); ++i) {
        const io::Path file = step.command[i].text();
        if (is_in_home(file.native(), homes) && is_readable_file(file))
          all += io::checksum_of_file(file);
      }
    }
  }
  if (installation)
    all = io::replace_all(all, installation->folder.parent_path().native(), "{installed}");
  for (auto home = homes.rbegin(); home != homes.rend(); ++home)
    all = io::replace_all(all, (*home / "").native(), "{here}/");
  return io::checksum(all);
}

std::map<std::string, std::string> System::store_inputs() const {
  using namespace std::string_view_literals;
  std::map<std::string, std::string> inputs = helpers;
  const std::string text = text_of_store(*this);
  for (const std::string& input : placeholders) {
    if (input.starts_with("env.") && text.find('{' + input + ':') != text.npos) inputs[input];
  }
  for (const io::Path& home : homes) {
    const std::string folder = home / "";
    for (auto at = text.find(folder); at != text.npos; at = text.find(folder, at + 1)) {
      const std::size_t begin = at + folder.size();
      const std::string input =
          text.substr(begin, text.find_first_of("\0\n \"';,)"sv, begin) - begin);
      if (is_readable_file(home / input)) inputs[input] = io::checksum_of_file(home / input);
    }
  }
  return inputs;
}

}  // namespace triplemill::exec

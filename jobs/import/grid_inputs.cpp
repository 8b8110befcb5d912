#include "jobs/import/grid_inputs.hpp"

#include "jobs/dataset/generate.hpp"

namespace triplemill::jobs {
namespace {

std::string input_comment_start(const std::string& input) {
  return fmt::format("\n# The input '{}' has the checksum ", input);
}

std::string noted_checksum(std::string_view study_text, const std::string& input) {
  const std::string start = input_comment_start(input);
  const auto at = study_text.rfind(start);
  if (at == study_text.npos) return "xxh3:unknown";
  const std::string_view rest = study_text.substr(at + start.size());
  return std::string(rest.substr(0, rest.find('\n')));
}

std::string place_of_input(const io::TomlNode& entry) {
  if (entry.text().find("://") != std::string::npos) return entry.text();
  const io::Path path = absolute(entry.path());
  if (!exists(path)) entry.refuse("there is no {}; check the path", path.string());
  return path;
}

}  // namespace

std::vector<io::Parameter> take_grid_inputs(const gen::Suite& suite, io::TomlNode& grid,
                                            std::string_view study_text) {
  std::vector<io::Parameter> inputs;
  for (io::TomlNode& entry : grid.children) {
    const gen::ParameterSpec* spec = suite.find_parameter(io::lower_case(entry.name));
    // What is done about broken keys decides what the seed database holds.
    if (spec == nullptr || (!spec->is_input && spec->name != "broken_keys")) continue;
    if (entry.kind == io::TomlNode::Kind::table || entry.elements().size() != 1)
      entry.refuse("'{}' takes one value; write a study for each", entry.name);
    entry = io::TomlNode(entry.elements()[0]);
    if (!spec->is_input || io::Value(entry.text()) == spec->fallback) continue;
    inputs.push_back({spec->name, place_of_input(entry)});
    entry.placing_errors([&] { refuse_passwords({suite.name, {{inputs.back()}}}); });
    entry.scalar = noted_checksum(study_text, spec->name);
  }
  return inputs;
}

std::string input_comments(const std::vector<io::Parameter>& checksums) {
  std::string text;
  for (const auto& [name, checksum] : checksums)
    text += input_comment_start(name) + io::value_text(checksum);
  return text + '\n';
}

}  // namespace triplemill::jobs

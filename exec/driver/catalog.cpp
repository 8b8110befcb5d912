#include "exec/driver/catalog.hpp"

#include "exec/process/support_folder.hpp"
#include "io/base/checksum.hpp"
#include "io/base/regex.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::exec {
namespace {

using io::TomlNode;

io::Path preset_folder() { return support_folder() / "systems"; }

struct Definition {
  TomlNode root;
  std::string name;
  std::string identity;
  /// The checksum of each program of ours that a preset runs, by the file's name.
  std::map<std::string, std::string> helpers;
  bool uses_preset = false;
  /// The preset or file that has its [install].
  std::string installer;
};

// Values that may be credentials are recorded only by their checksums.
void flatten(const TomlNode& node, const std::string& key, bool is_private,
             std::map<std::string, std::string>& values) {
  const auto is_plain = [](const TomlNode& child) { return child.kind == TomlNode::Kind::scalar; };
  if (is_plain(node) ||
      (node.kind == TomlNode::Kind::list && std::ranges::all_of(node.children, is_plain))) {
    const std::string text = io::join(node.texts(), " ");
    values[key] = is_private ? io::checksum(text) : text;
    return;
  }
  std::size_t position = 0;
  for (const TomlNode& child : node.children) {
    const std::string name =
        node.kind == TomlNode::Kind::list ? std::to_string(++position) : child.name;
    static const io::Regex private_key(
        "^(auth|headers|environment|parameters)$|pass|pw|secret|token|key|credential",
        io::Regex::Case::ignored);
    const bool hides = private_key.search(name.substr(0, 200)).has_value();
    flatten(child, key.empty() ? name : fmt::format("{}.{}", key, name), is_private || hides,
            values);
  }
}

// What a preset says of its loader and its store need not hold for steps that replace its own.
void forget_claims_of_preset(TomlNode& preset, const TomlNode& table) {
  if (table.file.parent_path() == preset_folder()) return;
  const auto forget = [&](std::string_view claim, const io::Strings& replaced) {
    if (std::ranges::none_of(replaced, [&](const auto& key) { return table.find(key) != nullptr; }))
      return;
    std::erase_if(preset.children, [&](const TomlNode& entry) {
      return entry.name == claim && entry.file.parent_path() == preset_folder();
    });
  };
  forget("compression", {"load", "pipes"});
  forget("pipes", {"load", "start", "compression", "reasoners", "exchange", "files"});
  forget("persistent", {"load", "start", "files", "repository", "reasoners"});
  // This variable of Jena's presets chooses between disk and memory.
  if (const TomlNode* variables = table.find("variables");
      variables != nullptr && variables->find("store") != nullptr)
    forget("persistent", {"variables"});
  forget("offline_load", {"load"});
  forget("used_bytes", {"start", "files"});
}

TomlNode with_value(TomlNode at, std::string key, std::string value) {
  at.name = std::move(key);
  at.scalar = std::move(value);
  return at;
}

Definition define_by_name(const TomlNode& reference, int depth);

Definition define_by_table(const TomlNode& table, int depth) {
  Definition definition{table, table.text_or("url")};
  if (const TomlNode* base = table.find("extends")) {
    definition = define_by_name(*base, depth + 1);
    forget_claims_of_preset(definition.root, table);
    definition.root.overlay(table, {"environment", "variables", "files", "parameters"});
    if (const TomlNode* reasoning = table.find("reasoning")) {
      definition.name =
          definition.name.substr(0, definition.name.find('+')) + '+' + reasoning->text();
    }
  }
  definition.name = table.text_or("name", definition.name);
  definition.identity += table.canonical();
  return definition;
}

Definition define_by_file(const io::Path& file, int depth) {
  const TomlNode table = io::parse_toml(io::read_text(file), file);
  Definition definition = define_by_table(table, depth);
  definition.name = table.text_or("name", file.stem());
  if (table.find("install") != nullptr)
    definition.installer = file.parent_path() == preset_folder() ? file.stem() : file;
  return definition;
}

// The programs of a preset are in the folder of its name. Those in Java share one more.
void add_helpers(const std::string& folder, Definition& definition) {
  std::error_code absent;
  for (const auto& file : std::filesystem::directory_iterator(preset_folder() / folder, absent)) {
    if (!file.is_regular_file()) continue;
    definition.helpers[fmt::format("{}/{}", folder, file.path().filename().string())] =
        io::checksum_of_file(file.path());
    if (file.path().extension() == ".java" && folder != "java") add_helpers("java", definition);
  }
}

Definition define_by_name(const TomlNode& reference, int depth) {
  if (depth > 16) reference.refuse("'extends' goes round in a circle; break it");
  std::string name(io::trim(reference.text()));
  if (name.find("://") != std::string::npos) {
    return define_by_table(
        {.file = reference.file, .children = {with_value(reference, "url", name)}}, depth);
  }
  std::string reasoning;
  if (const auto plus = name.rfind('+'); plus != std::string::npos && !name.ends_with(".toml")) {
    reasoning = io::lower_case(name.substr(plus + 1));
    name.resize(plus);
  }

  Definition definition;
  if (io::lower_case(name).ends_with(".toml")) {
    const io::Path file = with_value(reference, reference.name, name).path();
    if (!exists(file)) reference.refuse("there is no file {}; check the path", file.string());
    definition = define_by_file(file, depth);
  } else {
    name = io::lower_case(name);
    if (!io::contains(preset_names(), name)) {
      reference.refuse("'{}' is no preset, .toml file or URL; {}", name,
                       io::suggest(name, preset_names()));
    }
    definition = define_by_file(preset_folder() / (name + ".toml"), depth);
    // A release that rewords a preset must not stop a study from resuming.
    definition.identity = name;
    definition.uses_preset = true;
    add_helpers(name, definition);
  }
  if (!reasoning.empty()) {
    definition.root.overlay({.children = {with_value(reference, "reasoning", reasoning)}});
    definition.name += '+' + reasoning;
    definition.identity += '+' + reasoning;
  }
  return definition;
}

Definition define(const TomlNode& entry) {
  if (entry.kind == TomlNode::Kind::table && entry.find("install") != nullptr)
    entry.require("install").refuse("[install] belongs in a system file; move this system to one");
  return entry.kind == TomlNode::Kind::table ? define_by_table(entry, 0) : define_by_name(entry, 0);
}

}  // namespace

io::Strings preset_names() {
  io::Strings names;
  for (const auto& entry : std::filesystem::directory_iterator(preset_folder())) {
    if (entry.path().extension() == ".toml") names.push_back(entry.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

System resolve_system(const TomlNode& entry) {
  const Definition definition = define(entry);
  System system = parse_system(definition.root);
  if (definition.name.empty() || io::excerpt(definition.name, 1000) != definition.name) {
    const TomlNode* named = definition.root.find("name");
    (named != nullptr ? *named : entry)
        .refuse("this system needs a 'name' of one line, without spare spaces");
  }
  system.name = definition.name;
  if (system.installation) {
    system.install_hint =
        io::shell_command({"triplemill", "systems", "--install", definition.installer}) +
        (system.install_hint.empty() ? "" : "; " + system.install_hint);
  }
  system.identity = definition.identity;
  system.uses_preset = definition.uses_preset;
  system.definition = system.helpers = definition.helpers;
  flatten(definition.root, "", false, system.definition);
  system.definition.erase("description");
  return system;
}

std::optional<System> resolve_without_reasoning(const TomlNode& entry) {
  const System system = resolve_system(entry);
  // A server that someone else runs reasons as it does, whatever its file is told.
  if (system.reasoning == "none" || !io::contains(system.reasoners, "none") || system.is_external())
    return std::nullopt;
  Definition definition = define(entry);
  const TomlNode none{"reasoning", entry.file, 0, TomlNode::Kind::scalar, "none"};
  definition.root.overlay({.children = {none}});
  System plain = parse_system(definition.root);
  const std::string ending = '+' + system.reasoning;
  plain.name = system.name;
  if (plain.name.ends_with(ending)) plain.name.resize(plain.name.size() - ending.size());
  plain.identity = system.identity;
  plain.install_hint = system.install_hint;
  plain.definition = system.definition;
  plain.helpers = system.helpers;
  plain.uses_preset = system.uses_preset;
  return plain;
}

System resolve_system(const std::string& name) {
  return resolve_system(
      TomlNode{.file = "command line", .kind = TomlNode::Kind::scalar, .scalar = name});
}

}  // namespace triplemill::exec

#include "gen/multionto/web/profile.hpp"

#include <cctype>
#include <numeric>

#include "gen/multionto/web/built_in_profiles.hpp"
#include "io/text/text_file.hpp"
#include "io/text/toml.hpp"

namespace triplemill::gen::multionto {
namespace {

using io::TomlNode;

constexpr std::string_view paper = "paper";
constexpr double heaviest = 1e12;

const TomlNode& built_in() {
  static const TomlNode root = io::parse_toml(built_in_profiles, "the built-in profiles");
  return root;
}

/// `side` is absent for a table that has no sides.
Weights read_weights(const TomlNode& table, const io::Strings& names,
                     std::optional<std::size_t> side, const Language& language,
                     std::uint32_t allowed) {
  table.allow_only(names);
  const std::string where = side ? fmt::format(" on the {}", side_names[*side]) : "";
  Weights weights(names.size());
  for (std::size_t kind = 0; kind < names.size(); ++kind) {
    const TomlNode* entry = table.find(names[kind]);
    if (entry != nullptr && side && entry->kind == TomlNode::Kind::table) {
      entry->allow_only({side_names.begin(), side_names.end()});
      entry = entry->find(side_names[*side]);
    }
    if (entry == nullptr) continue;
    weights[kind] = entry->number(0, heaviest);
    if (weights[kind] > 0 && (allowed >> kind & 1) == 0) {
      entry->refuse("{} has no {}{}; take it out there, or choose another language", language.name,
                    names[kind], where);
    }
  }
  if (sum_of(weights) == 0) {
    table.refuse("nothing in '{}' has a weight{}, so nothing can be drawn; give one to {}",
                 table.name, where, names[0]);
  }
  return weights;
}

Profile read_profile(const TomlNode& table) {
  table.allow_only({"language", "axioms", "classes", "properties"});
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '-' || letter == '_';
  };
  if (table.name.empty() || !std::ranges::all_of(table.name, is_plain)) {
    table.refuse("a profile cannot be called '{}'; use letters, digits, - and _", table.name);
  }
  const TomlNode* named = table.find("language");
  const Language& language = *io::find_named(
      languages(), named == nullptr ? "owl2-dl" : named->choice(io::names_of(languages())));
  Profile profile{.name = table.name, .language = &language};
  profile.axioms =
      read_weights(table.require("axioms"), axiom_names(), {}, language, language.axioms);
  for (const std::size_t side : {left, right}) {
    const auto read = [&](const char* key, const io::Strings& names, std::uint32_t allowed) {
      if (const TomlNode* given = table.find(key)) {
        return read_weights(*given, names, side, language, allowed);
      }
      Weights only_names(names.size());
      only_names[0] = 1;
      return only_names;
    };
    profile.classes[side] = read("classes", class_names(), language.classes[side]);
    profile.properties[side] = read("properties", property_names(), language.has_inverses ? 3 : 1);
  }
  return profile;
}

std::vector<Profile> read_web(const TomlNode& root) {
  root.allow_only({"web", "profiles"});
  std::vector<Profile> known;
  if (const TomlNode* own = root.find("profiles")) {
    for (const TomlNode& table : own->entries()) known.push_back(read_profile(table));
  }
  const TomlNode* web = root.find("web");
  if (web == nullptr && known.size() == 1) return known;
  if (web == nullptr) root.refuse("add a [web] table that gives ontology profiles their weights");
  for (const TomlNode& table : built_in().require("profiles").entries()) {
    if (io::find_named(known, table.name) == nullptr) known.push_back(read_profile(table));
  }
  web->allow_only(io::names_of(known));
  for (Profile& profile : known) {
    const TomlNode* weight = web->find(profile.name);
    // A profile of one's own may differ from another in letter case alone.
    if (weight != nullptr && weight->name != profile.name &&
        io::find_named(known, weight->name) != nullptr)
      weight = nullptr;
    profile.weight = weight == nullptr ? 0 : weight->number(0, heaviest);
  }
  std::erase_if(known, [](const Profile& profile) { return profile.weight == 0; });
  if (known.empty()) web->refuse("no profile has a weight in [web]; give one a weight above 0");
  std::ranges::sort(known, {}, &Profile::name);
  return known;
}

std::string inline_table(const io::Strings& entries) { return '{' + io::join(entries, ",") + '}'; }

std::string table_text(const io::Strings& names, const Weights& on_left, const Weights& on_right) {
  io::Strings entries;
  for (std::size_t kind = 0; kind < names.size(); ++kind) {
    if (on_left[kind] != on_right[kind]) {
      entries.push_back(
          fmt::format("{}={{left={},right={}}}", names[kind], on_left[kind], on_right[kind]));
    } else if (on_left[kind] > 0) {
      entries.push_back(fmt::format("{}={}", names[kind], on_left[kind]));
    }
  }
  return inline_table(entries);
}

std::string web_text(const std::vector<Profile>& web) {
  io::Strings weights;
  io::Strings profiles;
  for (const Profile& profile : web) {
    weights.push_back(fmt::format("{}={}", profile.name, profile.weight));
    profiles.push_back(fmt::format(
        "{}={{language='{}',axioms={},classes={},properties={}}}", profile.name,
        profile.language->name, table_text(axiom_names(), profile.axioms, profile.axioms),
        table_text(class_names(), profile.classes[left], profile.classes[right]),
        table_text(property_names(), profile.properties[left], profile.properties[right])));
  }
  return inline_table({"web=" + inline_table(weights), "profiles=" + inline_table(profiles)});
}

}  // namespace

double sum_of(const Weights& weights) {
  return std::accumulate(weights.begin(), weights.end(), 0.0);
}

Weights Profile::mapping_axioms() const {
  Weights weights = axioms;
  for (std::size_t kind = 0; kind < weights.size(); ++kind) {
    if (!has_two_sides(static_cast<AxiomKind>(kind))) weights[kind] = 0;
  }
  return weights;
}

io::Strings built_in_profile_names() {
  io::Strings names = io::names_of(built_in().require("profiles").entries());
  names.emplace(names.begin(), paper);
  return names;
}

std::string resolve_profile(std::string_view text, const io::Path& base) {
  std::string name = io::replace_all(io::lower_case(io::trim(text)), "_", "-");
  if (io::contains(built_in_profile_names(), name)) return name;
  if (text.starts_with('{')) return web_text(web_profile(text));
  const io::Path file = base / text;
  if (text.empty() || !exists(file) || is_directory(file)) {
    io::refuse("'{}' is neither a built-in profile nor a file; {}", text,
               io::suggest(name, built_in_profile_names()));
  }
  return web_text(read_web(io::parse_toml(io::read_text(file), file)));
}

std::vector<Profile> web_profile(std::string_view resolved) {
  if (resolved == paper) return read_web(built_in());
  if (const TomlNode* one = built_in().require("profiles").find(resolved)) {
    return {read_profile(*one)};
  }
  return read_web(
      io::parse_toml(fmt::format("profile = {}", resolved), "profile").require("profile"));
}

}  // namespace triplemill::gen::multionto

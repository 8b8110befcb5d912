#include "io/dataset/manifest.hpp"

#include <nlohmann/json.hpp>

#include "io/base/error.hpp"
#include "io/text/nesting.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {
namespace {

constexpr int manifest_version = 1;

Json count_or_null(const std::optional<std::uint64_t>& count) {
  return count ? Json(*count) : Json(nullptr);
}

std::optional<std::uint64_t> optional_count(const Json& json, const char* key) {
  if (!json.contains(key) || json.at(key).is_null()) return std::nullopt;
  return json.at(key).get<std::uint64_t>();
}

Json files_json(const std::vector<ManifestFile>& files, bool with_answers) {
  Json list = Json::array();
  for (const ManifestFile& file : files) {
    list.push_back({{"name", file.name}, {"path", file.path}, {"checksum", file.checksum}});
    if (with_answers) list.back()["answers"] = count_or_null(file.answers);
    if (!file.traits.empty()) list.back()["traits"] = file.traits;
  }
  return list;
}

std::vector<ManifestFile> files_from(const Json& list) {
  std::vector<ManifestFile> files;
  for (const Json& file : list) {
    files.push_back(
        {file.at("name"), file.at("path"), file.at("checksum"), optional_count(file, "answers")});
    if (file.contains("traits")) file.at("traits").get_to(files.back().traits);
  }
  return files;
}

// --force removes what a manifest names, so no path may lead out of the dataset.
void check_path(const std::string& path, const Path& file) {
  if (path.empty() || Path(path).is_absolute() || contains(Path(path), "..") ||
      contains(path, '\0')) {
    refuse("{}: the path '{}' leads out of the dataset; generate the dataset again with --force",
           file.string(), excerpt(path));
  }
}

[[noreturn]] void refuse_manifest(const Path& file, std::string_view why) {
  refuse("{} is not a manifest ({}); generate the dataset again with --force", file.string(),
         excerpt(why));
}

// The library would turn -1, 0.5 or true into some count.
void check_counts(const Json& object, const Path& file) {
  for (const char* key : {"format_version", "revision", "lines", "distinct_triples", "bytes",
                          "text_bytes", "answers"}) {
    const auto count = object.find(key);
    if (count == object.end() || count->is_null() || count->is_number_unsigned()) continue;
    refuse_manifest(file, fmt::format("'{}' is {}, which is no count", key, compact(*count)));
  }
}

Json checked_json(std::string_view text, const Path& file) {
  check_nesting(text, Syntax::json, file);
  Json json = Json::parse(text);
  check_counts(json, file);
  if (const std::uint64_t version = json.at("format_version"); version > manifest_version) {
    refuse("{} has format version {}, and this triplemill reads up to {}; use a newer one",
           file.string(), version, manifest_version);
  }
  for (const char* list : {"ontologies", "queries", "files", "shards"}) {
    if (!json.contains(list)) continue;
    for (const Json& entry : json.at(list)) check_counts(entry, file);
  }
  if (!contains(compression_names(), json.at("compression").get<std::string>())) {
    refuse_manifest(file, "it names an unknown compression");
  }
  return json;
}

}  // namespace

std::string Recipe::describe() const {
  return fmt::format("{} {} ({}, compression {}{}{})", suite, parameters.describe(), format,
                     name_of(compression), has_frame_checksum ? "" : " with --no-check",
                     shard_per.empty() ? "" : ", a shard per " + shard_per);
}

void to_json(Json& json, const Recipe& recipe) {
  json = {{"suite", recipe.suite},
          {"parameters", recipe.parameters},
          {"format", recipe.format},
          {"compression", name_of(recipe.compression)}};
  if (!recipe.shard_per.empty()) json["shard_per"] = recipe.shard_per;
  if (!recipe.has_frame_checksum) json["frame_checksum"] = false;
}

void from_json(const Json& json, Recipe& recipe) {
  recipe = {json.at("suite"),
            json.at("parameters").get<Parameters>(),
            json.at("format"),
            compression_named(json.at("compression").get<std::string>()),
            json.value("shard_per", ""),
            json.value("frame_checksum", true)};
}

std::vector<ManifestFile> Manifest::small_files() const {
  std::vector<ManifestFile> all = ontologies;
  all.insert(all.end(), queries.begin(), queries.end());
  all.insert(all.end(), files.begin(), files.end());
  return all;
}

std::string manifest_text(const Manifest& manifest) {
  Json json = {{"format_version", manifest_version}};
  json.update(Json(manifest.recipe));
  if (manifest.revision > 0) json["revision"] = manifest.revision;
  json["lines"] = manifest.lines;
  json["distinct_triples"] = count_or_null(manifest.distinct_triples);
  json["ontologies"] = files_json(manifest.ontologies, false);
  json["queries"] = files_json(manifest.queries, true);
  if (!manifest.files.empty()) json["files"] = files_json(manifest.files, false);
  json["shards"] = manifest.shards;
  return pretty(json);
}

Manifest parse_manifest(std::string_view text, const Path& file) {
  try {
    const Json json = checked_json(text, file);
    Manifest manifest{json.get<Recipe>(),
                      json.at("lines"),
                      optional_count(json, "distinct_triples"),
                      files_from(json.at("ontologies")),
                      files_from(json.at("queries")),
                      json.at("shards").get<std::vector<Shard>>()};
    if (json.contains("files")) manifest.files = files_from(json.at("files"));
    manifest.revision = optional_count(json, "revision").value_or(0);
    for (const ManifestFile& small : manifest.small_files()) check_path(small.path, file);
    for (const Shard& shard : manifest.shards) check_path(shard.path, file);
    return manifest;
  } catch (const Json::exception& error) {
    refuse_manifest(file, error.what());
  }
}

Manifest read_manifest(const Path& dataset) {
  const Path file = dataset / manifest_name;
  if (!is_directory(dataset)) {
    refuse("{} is not a folder; name one that `triplemill gen` or `triplemill import` wrote",
           dataset.string());
  }
  if (!exists(file)) {
    refuse(
        "{} has no {}: it is unfinished or no dataset; run its `triplemill gen` or `triplemill "
        "import` command again",
        dataset.string(), manifest_name);
  }
  return parse_manifest(read_text(file, limits::manifest), file);
}

}  // namespace triplemill::io

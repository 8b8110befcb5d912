// manifest.json, which says what a finished dataset holds.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/dataset/shard.hpp"
#include "io/rdf/formats.hpp"
#include "io/text/parameters.hpp"

namespace triplemill::io {

inline constexpr std::string_view manifest_name = "manifest.json";

/// Everything that decides the bytes of a dataset.
struct Recipe {
  std::string suite;
  Parameters parameters;
  /// Empty until the analysis of a suite's inputs has chosen one.
  std::string format{formats()[0].name};
  Compression compression = Compression::zstd;
  /// Where it is set, each such unit has a shard of its own.
  std::string shard_per;
  /// False if zstd's own checksum is left out of the shards.
  bool has_frame_checksum = true;

  [[nodiscard]] std::string describe() const;
  [[nodiscard]] const Format& syntax() const { return format_named(format); }
  [[nodiscard]] Packing packing() const {
    return {compression, format.empty() ? Content::other : syntax().content, has_frame_checksum};
  }
  bool operator==(const Recipe&) const = default;
};

void to_json(Json& json, const Recipe& recipe);
void from_json(const Json& json, Recipe& recipe);

/// An ontology, a query, or another file that is no shard.
struct ManifestFile {
  std::string name;
  std::string path;
  std::string checksum;
  /// A query's number of distinct answers, where it is known.
  std::optional<std::uint64_t> answers;
  /// How the benchmark classifies a query.
  std::map<std::string, std::string> traits;

  bool operator==(const ManifestFile&) const = default;
};

struct Manifest {
  Recipe recipe;
  std::uint64_t lines = 0;
  std::optional<std::uint64_t> distinct_triples;
  std::vector<ManifestFile> ontologies;
  std::vector<ManifestFile> queries;
  std::vector<Shard> shards;
  std::vector<ManifestFile> files;
  /// Of the suite that wrote it.
  std::uint64_t revision = 0;

  [[nodiscard]] std::vector<ManifestFile> small_files() const;
  bool operator==(const Manifest&) const = default;
};

std::string manifest_text(const Manifest& manifest);
/// `file` is named in errors.
Manifest parse_manifest(std::string_view text, const Path& file);
Manifest read_manifest(const Path& dataset);

}  // namespace triplemill::io

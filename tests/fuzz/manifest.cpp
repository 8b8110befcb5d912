// Manifests.
#include "io/dataset/manifest.hpp"

#include "io/base/strings.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace triplemill::fuzz {
namespace {

// As the operating system would take the path, which ends at a NUL.
void expect_inside(const std::string& path) {
  const io::Path joined =
      (io::Path("/dataset") / path.substr(0, path.find('\0'))).lexically_normal();
  expect(joined.native().starts_with("/dataset/"), "no path leads out of the dataset");
}

}  // namespace

void try_input(std::string_view input) {
  constexpr const char* file = "manifest.json";
  const auto manifest = unless_refused(file, [&] { return io::parse_manifest(input, file); });
  if (!manifest) return;
  for (const io::Shard& shard : manifest->shards) expect_inside(shard.path);
  for (const io::ManifestFile& small : manifest->small_files()) expect_inside(small.path);

  const std::string text = io::manifest_text(*manifest);
  const io::Manifest again = io::parse_manifest(text, file);
  expect(again.recipe == manifest->recipe && again.shards == manifest->shards &&
             again.queries == manifest->queries,
         "a manifest reads back the same");
  expect(io::manifest_text(again) == text, "a manifest is written the same again");
}

}  // namespace triplemill::fuzz

// How much of a disk a dataset will take, and whether that much is free.
#pragma once

#include "jobs/dataset/generate.hpp"

namespace triplemill::jobs {

/// "about 138 million triples, 24.1 GB of text, in 250 shards"
std::string estimate_text(const gen::Generator& generator, const io::Recipe& recipe);
/// An estimate of the shards' size, from a sample of their lines.
double stored_bytes(const gen::Generator& generator, const io::Recipe& recipe);
/// Lines for --dry-run: the size as stored, and with a folder what is left to write and is free.
std::string space_text(const GenerateOptions& options, const io::Recipe& recipe,
                       const gen::Generator& generator);

/// Fails if the shards that the folder still lacks cannot fit. `recipe` is the prepared one.
void require_space(const GenerateOptions& options, const io::Recipe& recipe,
                   const gen::Generator& generator);
/// The folder need not exist yet. `remedy` continues "free some space, ".
void require_space(const io::Path& folder, double bytes, std::string_view what,
                   std::string_view remedy);

}  // namespace triplemill::jobs

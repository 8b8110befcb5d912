// What integer triples need besides their shards: the pass that counts terms, and the dictionary.
#pragma once

#include "gen/core/term_numbering.hpp"
#include "io/dataset/manifest.hpp"
#include "jobs/ranks/scheduler.hpp"

namespace triplemill::gen {
void to_json(io::Json& json, const TermCounts& counts);
void from_json(const io::Json& json, TermCounts& counts);
}  // namespace triplemill::gen

namespace triplemill::jobs {

/// Counts on all ranks, or on the threads of a lone one. The recipe is the generator's.
gen::TermCounts count_terms(Scheduler& scheduler, int threads, const io::Recipe& recipe,
                            gen::Generator& generator);

/// Where a dataset has its large dictionary.
std::string dictionary_path(const io::Recipe& recipe);

/// Its size on disk, or 0 in a dataset that has none.
double dictionary_bytes(const io::Path& folder, const io::Manifest& manifest);

/// The names of the shards, without their folder.
io::Strings integer_shard_names(io::Recipe recipe);
/// Puts the shards and the dictionary side by side into a folder, for a system to load. They are
/// links into `dataset` if that has them. Returns the number of triples.
std::uint64_t provide_integer_triples(io::Recipe recipe, const io::Path& dataset,
                                      const io::Path& folder);

}  // namespace triplemill::jobs

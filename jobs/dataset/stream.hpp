// `gen -o -`: a dataset's triples on standard output, with no folder.
#pragma once

#include "jobs/dataset/generate.hpp"

namespace triplemill::jobs {

/// Refuses what cannot be a stream. The recipe's format may still be open.
void check_stream(const GenerateOptions& options, const io::Recipe& recipe, bool is_launched);

/// Writes the share's shards one after the other, so the bytes are those of their files.
void write_stream(const gen::Generator& generator, const io::Recipe& recipe, Share share,
                  int threads);

}  // namespace triplemill::jobs

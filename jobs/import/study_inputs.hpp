// The RDF files that a study names as its 'dataset'.
//
// Their checksum is part of the dataset's name, so a changed file never meets old results. It takes
// reading all of them. The command that runs the study does that once, and notes the checksum in a
// comment at the end of the study's text, which goes to the other ranks and into the results.
#pragma once

#include <optional>

#include "io/text/toml.hpp"
#include "jobs/import/inputs.hpp"

namespace triplemill::jobs {

/// Nothing if the value names the folder of a dataset.
std::optional<ImportRequest> files_to_import(const io::TomlNode& dataset);

std::string checksum_comment(const std::string& checksum);
/// "unknown" if the text does not end in such a comment.
std::string checksum_noted_in(std::string_view study_text);

}  // namespace triplemill::jobs

// The sections of a report. Each has no blocks where the results have nothing for it.
#pragma once

#include "jobs/analysis/results_set.hpp"
#include "jobs/report/subject.hpp"

namespace triplemill::jobs {

// ranking_sections.cpp
/// Those of `analyze`, with the figures that matter most.
io::Strings headlines_of(const Subject& subject);
ReportTable overall_table(const Subject& subject);
Section ranking_section(const Subject& subject);
/// This and `scaling_section` add their sentences to `conclusions`.
Section versions_section(const Subject& subject, const std::vector<Namesakes>& namesakes,
                         io::Strings& conclusions);

// group_sections.cpp
Section distributions_section(const Subject& subject);
Section answers_section(const Subject& subject);
Section influence_section(const Subject& subject);
Section sampling_section(const Subject& subject);

// cost_sections.cpp
Section scale_section(const Subject& subject);
Section mixes_section(const Subject& subject);
Section steps_section(const Subject& subject);
Section phases_section(const Subject& subject);

// scaling_section.cpp
Section scaling_section(const std::vector<ResultsPart>& scalings, io::Strings& conclusions);

// record_sections.cpp
Section failures_section(const io::Table& table);
Section repeat_section(const ResultsSet& results, const io::Strings& labels);

}  // namespace triplemill::jobs

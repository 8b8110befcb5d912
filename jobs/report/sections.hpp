// The sections of a report. Each has no blocks where the results have nothing for it.
#pragma once

#include "jobs/analysis/placings.hpp"
#include "jobs/report/subject.hpp"

namespace triplemill::jobs {

// overall_sections.cpp
Figure overall_figure(const Subject& subject);
/// `details` are those of the conclusions.
Section overall_section(const Subject& subject, io::Strings details);
Section by_dataset_section(const Subject& subject);

// ranking_sections.cpp
std::vector<ReportTable::Column> placing_columns(const Subject& subject);
std::vector<ReportTable::Cell> placing_cells(const Subject& subject, const GroupComparison& result,
                                             const Placing& placing);
Section ranking_section(const Subject& subject);
/// This and `scaling_section` add their sentences to `conclusions`.
Section versions_section(const Subject& subject, io::Strings& conclusions);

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

// nodes_section.cpp
Section nodes_section(const Subject& subject);

// record_sections.cpp
Section failures_section(const io::Table& table);
/// `joined` has the rows of all studies.
Section repeat_section(const ResultsSet& results, const io::Table& joined,
                       const io::Strings& labels);

// loading_marks.cpp
void mark_loading(const Analysis& analysis, std::vector<Section>& sections);

}  // namespace triplemill::jobs

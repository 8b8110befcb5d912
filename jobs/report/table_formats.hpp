// A report's table as HTML, Markdown, LaTeX and CSV. In each of them, text stays text.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "jobs/report/document.hpp"

namespace triplemill::jobs {

std::string escape_html(std::string_view text);

// The first three are for reading: they round, and leave out the columns that are empty.
std::string table_html(const ReportTable& table);
std::string table_markdown(const ReportTable& table);
std::string table_latex(const ReportTable& table);
std::string table_csv(const ReportTable& table);

struct TableFormat {
  std::string_view name;
  std::string_view extension;
  std::string (*write)(const ReportTable&);
};

/// Those in which a table can be saved.
inline constexpr std::array<TableFormat, 3> table_formats{{{"Markdown", ".md", table_markdown},
                                                           {"LaTeX", ".tex", table_latex},
                                                           {"CSV", ".csv", table_csv}}};

}  // namespace triplemill::jobs

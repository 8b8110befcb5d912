// A report as one HTML file that holds its own styles, scripts and data.
#pragma once

#include <string>

#include "jobs/report/document.hpp"

namespace triplemill::jobs {

/// Why no page can be written, and the remedy. Empty where Vega is there.
std::string what_pages_lack();

std::string page_html(const Document& document);

}  // namespace triplemill::jobs

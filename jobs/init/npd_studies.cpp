#include "jobs/init/npd_studies.hpp"

#include <nlohmann/json.hpp>

#include "io/base/error.hpp"
#include "io/text/json.hpp"
#include "jobs/init/study_parts.hpp"

namespace triplemill::jobs {
namespace {

std::string head_text(std::string_view title, const NpdFiles& files) {
  return fmt::format(R"(# The NPD benchmark: {}.
# `triplemill run` with this file and -o results runs it, or with --dry-run checks it.
suite = "vig"
ontology = "{}"
query_files = "{}"
)",
                     title, files.ontology, files.templates);
}

// A string of JSON is one of TOML too.
std::string grid_text(const NpdFiles& files, std::string_view papers_growths) {
  return fmt::format(R"(
[grid]
from = {}
mapping = "{}"
broken_keys = "drop-rows"  # The data as published breaks a few of its keys.
growth = [0, 2, 5]         # A table gets 1 + growth times its rows. The paper goes on with {}.
# mode = "statistics"      # Or "random", for the paper's NPD10 RAND.
)",
                     io::Json(files.seed).dump(), files.mapping, papers_growths);
}

}  // namespace

std::string npd_mixes_study(const NpdFiles& files) {
  return fmt::format(
      R"({}queries = ["q01", "q02", "q03", "q04", "q05", "q07", "q08"]  # Without this line, all are mixed.

{}
# Ontop's answers can be the right ones for the triple stores that you add, such as "fuseki+rdfs".
# reference = "ontop"

instances = 5           # How often each system is started for each dataset.
scenarios_per_node = 1  # Each system has its node to itself.
timeout_s = 7200        # For one query.
{}{}
# As in the paper, one client asks ten mixes, each with other values in the templates.
[mixes]
clients = 1
count = 10
{})",
      head_text("query mixes per hour, by growth (the paper's table 10)", files),
      systems_text({"ontop"}), conditions_text, grid_text(files, "10, 50, 100, 500, 1500"),
      slurm_text);
}

std::string npd_queries_study(const NpdFiles& files) {
  return fmt::format(
      R"({}
{}
instances = 1           # As in the paper. A verdict on which system is faster needs several.
runs = 2                # Of each query, as in the paper.
timeout_s = 7200        # The paper's limit for one run.
scenarios_per_node = 1  # Each system has its node to itself.
{}{}{})",
      head_text("each query's time, phases and weight, by growth (the paper's tables 11 and 13)",
                files),
      systems_text({"ontop", "ontop+existential"}), conditions_text, grid_text(files, "10"),
      slurm_text);
}

}  // namespace triplemill::jobs

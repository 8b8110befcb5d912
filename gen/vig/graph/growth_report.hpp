// Expected against actual growth of each class and property, as in the paper's Table 8.
#pragma once

#include "gen/core/generator.hpp"
#include "gen/vig/graph/graph_plan.hpp"

namespace triplemill::gen::vig {

std::string_view name_of(GraphTerm::Kind kind);

/// growth.txt and growth.csv.
std::vector<ExtraFile> growth_report(const GraphPlan& plan, double growth, const Tally& tally);

}  // namespace triplemill::gen::vig

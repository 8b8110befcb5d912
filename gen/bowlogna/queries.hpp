// The 13 questions of BowlognaBench in SPARQL 1.1, and the paper's classification of them.
#pragma once

#include "gen/bowlogna/model.hpp"
#include "gen/core/generator.hpp"

namespace triplemill::gen::bowlogna {

/// The first semester of query 10's last three, and of query 13's last five years.
std::uint32_t start_of_marks_trend(const Shape& shape);
std::uint32_t start_of_enrolment_trend(const Shape& shape);

std::vector<Query> sparql_queries(const Shape& shape);

}  // namespace triplemill::gen::bowlogna

// The suite `vig`: a relational database made larger, and its graph under an R2RML mapping.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen::vig {

Suite suite();

}  // namespace triplemill::gen::vig

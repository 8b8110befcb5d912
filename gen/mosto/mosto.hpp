// MostoBM, the data-exchange benchmark. An individual is the unit of work.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen::mosto {

Suite suite();

}  // namespace triplemill::gen::mosto

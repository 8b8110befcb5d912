// BowlognaBench. A department is the unit of work.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen::bowlogna {

Suite suite();

}  // namespace triplemill::gen::bowlogna

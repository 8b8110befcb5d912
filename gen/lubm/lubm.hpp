// The Lehigh University Benchmark. A university is the unit of work.
#pragma once

#include "gen/core/suite.hpp"

namespace triplemill::gen::lubm {

Suite suite();

}  // namespace triplemill::gen::lubm

// The database libraries, which a build may lack.
#pragma once

#include <string>

namespace triplemill::gen::vig {

/// One line each for SQLite, libpq and libmariadb.
std::string library_versions_text();

}  // namespace triplemill::gen::vig

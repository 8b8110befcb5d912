#include "jobs/records/version.hpp"

#include <fmt/format.h>

#include "exec/driver/http.hpp"
#include "gen/vig/libraries.hpp"
#include "io/base/libraries.hpp"
#include "io/codec/compression.hpp"
#include "io/results/table_hdf5.hpp"
#include "jobs/ranks/channel.hpp"

namespace triplemill::jobs {

std::string version() { return TRIPLEMILL_VERSION; }

std::string versions_in_use() {
  return fmt::format("triplemill {}\n{}\nHDF5 {}\nlibcurl {}\n{}\n{}\n{}\n{}\n", version(),
                     mpi_version_text(), io::hdf5_version_text(), exec::curl_version_text(),
                     io::compressor_versions_text(), io::library_versions_text(),
                     gen::vig::library_versions_text(),
                     io::replace_all(TRIPLEMILL_BUILT_WITH, ",", "\n"));
}

}  // namespace triplemill::jobs

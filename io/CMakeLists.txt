add_room(io)
target_link_libraries(triplemill_io
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE PkgConfig::zstd PkgConfig::serd PkgConfig::xxhash ZLIB::ZLIB EXPAT::EXPAT Iconv::Iconv
          HDF5::HDF5 tomlplusplus::tomlplusplus)

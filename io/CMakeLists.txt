if(NOT ZLIB_FOUND)
  set(left_out line_codec/gzip_member.cpp)
endif()
add_room(io EXCEPT ${left_out})
target_link_libraries(triplemill_io
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE PkgConfig::zstd PkgConfig::serd PkgConfig::xxhash EXPAT::EXPAT Iconv::Iconv
          HDF5::HDF5 tomlplusplus::tomlplusplus)
if(ZLIB_FOUND)
  target_link_libraries(triplemill_io PRIVATE ZLIB::ZLIB)
else()
  target_compile_definitions(triplemill_io PRIVATE TRIPLEMILL_WITHOUT_ZLIB)
endif()

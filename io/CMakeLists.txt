add_module(io/base LIBRARIES PkgConfig::xxhash EXPAT::EXPAT)
target_link_libraries(io_base PUBLIC fmt::fmt Threads::Threads)

add_module(io/text USES io/base LIBRARIES Iconv::Iconv tomlplusplus::tomlplusplus)
target_link_libraries(io_text PUBLIC nlohmann_json::nlohmann_json)

if(NOT ZLIB_FOUND)
  set(left_out gzip_member)
endif()
add_module(io/codec SEPARATELY USES io/text EXCEPT ${left_out}
           LIBRARIES PkgConfig::zstd PkgConfig::xxhash $<TARGET_NAME_IF_EXISTS:ZLIB::ZLIB>
                     $<TARGET_NAME_IF_EXISTS:BZip2::BZip2> $<TARGET_NAME_IF_EXISTS:LibLZMA::LibLZMA>)
if(NOT ZLIB_FOUND)
  target_compile_definitions(io_codec PRIVATE TRIPLEMILL_WITHOUT_ZLIB)
endif()
if(NOT BZip2_FOUND)
  target_compile_definitions(io_codec PRIVATE TRIPLEMILL_WITHOUT_BZIP2)
endif()
if(NOT LibLZMA_FOUND)
  target_compile_definitions(io_codec PRIVATE TRIPLEMILL_WITHOUT_LZMA)
endif()

add_module(io/syntax OPTIMIZE 2 USES io/text LIBRARIES EXPAT::EXPAT)
add_module(io/rdf USES io/syntax io/codec LIBRARIES PkgConfig::serd EXPAT::EXPAT)
add_module(io/dataset OPTIMIZE 2 USES io/rdf)
add_module(io/results OPTIMIZE 2 USES io/text LIBRARIES HDF5::HDF5)

add_module(io/queries OPTIMIZE 1 USES io/rdf LIBRARIES $<TARGET_NAME_IF_EXISTS:LibYAML::LibYAML>)
if(NOT LibYAML_FOUND)
  target_compile_definitions(io_queries PRIVATE TRIPLEMILL_WITHOUT_YAML)
endif()

if(NOT SQLite3_FOUND)
  file(GLOB_RECURSE left_out RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} vig/*.cpp)
  set(refusing vig/vig.cpp vig/query_template.cpp vig/libraries.cpp)
  list(REMOVE_ITEM left_out ${refusing})
  set_source_files_properties(${refusing} PROPERTIES
    COMPILE_DEFINITIONS "TRIPLEMILL_WITHOUT_SQLITE;TRIPLEMILL_WITHOUT_LIBPQ")
elseif(NOT PostgreSQL_FOUND)
  set(left_out vig/seed/read_postgresql.cpp)
  set_source_files_properties(vig/libraries.cpp PROPERTIES
    COMPILE_DEFINITIONS TRIPLEMILL_WITHOUT_LIBPQ)
endif()

add_room(gen EXCEPT ${left_out})
target_link_libraries(triplemill_gen PUBLIC triplemill_io Boost::headers
  PRIVATE $<TARGET_NAME_IF_EXISTS:SQLite::SQLite3> $<TARGET_NAME_IF_EXISTS:PostgreSQL::PostgreSQL>
          $<TARGET_NAME_IF_EXISTS:cereal::cereal> PkgConfig::xxhash)
target_include_directories(triplemill_gen SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})

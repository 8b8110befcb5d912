add_room(gen)
target_link_libraries(triplemill_gen PUBLIC triplemill_io Boost::headers
  PRIVATE SQLite::SQLite3 PostgreSQL::PostgreSQL cereal::cereal PkgConfig::xxhash)
target_include_directories(triplemill_gen SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})

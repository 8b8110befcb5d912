# Each target is a test that replays its corpus, or, as `./run fuzz` builds it, a libFuzzer program.
option(TRIPLEMILL_FUZZ "Build the fuzz targets with libFuzzer and sanitizers (needs Clang)" OFF)

add_library(fuzzing OBJECT fuzzing.cpp)
if(TRIPLEMILL_FUZZ)
  # Only what the targets reach is compiled.
  set(parsers
    io/checksum io/compression io/csv io/csv_dialect io/file io/journal io/json io/libraries
    io/limits io/line_writer io/manifest io/nesting io/parameters io/phases io/rdf_reader io/shard
    io/sparql_results io/sparql_results_json io/sparql_results_xml io/stop io/strings io/table
    io/table_csv io/term io/text_file io/wide exec/http exec/placeholders gen/vig/query_template
    gen/vig/r2rml/triple_maker gen/vig/seed/column_type gen/vig/seed/database
    gen/vig/seed/schema_sql gen/vig/seed/sqlite)
  list(TRANSFORM parsers REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0.cpp")
  file(GLOB codec CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/io/line_codec/*.cpp)
  add_library(parsers STATIC ${parsers} ${codec})
  foreach(room io gen exec)
    get_target_property(libraries triplemill_${room} LINK_LIBRARIES)
    list(REMOVE_ITEM libraries triplemill_io)
    target_link_libraries(parsers PUBLIC ${libraries})
  endforeach()
  target_include_directories(parsers SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})
  set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  target_compile_options(parsers PUBLIC ${sanitizers} -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS)
  target_link_options(parsers PUBLIC ${sanitizers})
  target_link_libraries(fuzzing PUBLIC parsers)
else()
  target_sources(fuzzing PRIVATE replay.cpp)
  target_compile_options(fuzzing PUBLIC -O0)
  target_link_libraries(fuzzing PUBLIC triplemill_gen triplemill_exec)
endif()

foreach(name results csv templates journal manifest)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE fuzzing)
  if(NOT TRIPLEMILL_FUZZ)
    add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${CMAKE_CURRENT_SOURCE_DIR}/corpus/${name})
  endif()
endforeach()

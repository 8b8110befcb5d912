# Each target is a test that replays its corpus, or, as `./run fuzz` builds it, a libFuzzer program.
option(TRIPLEMILL_FUZZ "Build the fuzz targets with libFuzzer and sanitizers (needs Clang)" OFF)

add_library(fuzzing OBJECT fuzzing.cpp)
target_link_libraries(fuzzing PUBLIC gen_templates exec_driver)
if(TRIPLEMILL_FUZZ)
  set(sanitizers -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
  target_compile_options(triplemill_options INTERFACE
                         ${sanitizers} -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS)
  target_link_options(triplemill_options INTERFACE ${sanitizers})
  target_link_options(fuzzing PUBLIC -fsanitize=fuzzer)
else()
  target_sources(fuzzing PRIVATE replay.cpp)
  target_compile_options(fuzzing PUBLIC -O0)
endif()

foreach(name results csv templates journal manifest sql encoder)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE fuzzing)
  if(NOT TRIPLEMILL_FUZZ)
    add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${CMAKE_CURRENT_SOURCE_DIR}/corpus/${name})
  endif()
endforeach()

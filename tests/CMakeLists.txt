# The benchmarks build these when they need them.
foreach(program coordinator relief)
  add_executable(${program} EXCLUDE_FROM_ALL bench/${program}.cpp)
  target_link_libraries(${program} PRIVATE jobs_cli)
endforeach()

add_executable(hash_encoder EXCLUDE_FROM_ALL bench/hash_encoder.cpp)
target_link_libraries(hash_encoder PRIVATE io_base)

# The tests compile it with each MPI's own wrapper. This target is for the lint.
add_executable(mpi_store EXCLUDE_FROM_ALL support/mpi_store.cpp)
target_link_libraries(mpi_store PRIVATE triplemill_options boost_mpi)

add_executable(derive support/derive.cpp)
target_link_libraries(derive PRIVATE gen)

if(SQLite3_FOUND)
  add_subdirectory(fuzz)
endif()

# The unit tests. Those that drive the program from outside are in Python; see docs/development.md.
find_package(Catch2 2 QUIET)
if(NOT Catch2_FOUND)
  if(TRIPLEMILL_WERROR)
    message(FATAL_ERROR "Catch2 2 was not found; install it, or add -DBUILD_TESTING=OFF")
  endif()
  message(STATUS "Catch2 2 was not found, so the unit tests are not built")
  return()
endif()

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC Catch2::Catch2 triplemill_options)
# Nothing here needs to be fast but the build.
target_compile_options(test_main PUBLIC -O0)

foreach(layer io gen exec stats slurm jobs)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(NOT SQLite3_FOUND)
    list(FILTER sources EXCLUDE REGEX "/vig_[^/]*$")
  endif()
  if(sources)
    add_executable(${layer}_tests ${sources})
    target_link_libraries(${layer}_tests PRIVATE test_main jobs_cli)
    add_test(NAME ${layer} COMMAND ${layer}_tests --warn NoAssertions
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endif()
endforeach()

add_test(NAME io_with_reference_data WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
         COMMAND sh -c "[ -d ../shared/data ] || exit 77; exec \"$0\" -w NoTests '[shared]'"
                 $<TARGET_FILE:io_tests>)
set_tests_properties(io_with_reference_data PROPERTIES SKIP_RETURN_CODE 77)

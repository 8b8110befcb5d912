add_room(jobs EXCEPT main.cpp)
target_link_libraries(triplemill_jobs
  PUBLIC triplemill_io triplemill_gen triplemill_exec triplemill_stats triplemill_slurm
  PRIVATE MPI::MPI_CXX CLI11::CLI11)
# These libraries are compiled in, or cannot tell their version at run time.
string(JOIN , built_with "Serd ${serd_VERSION}" "Boost ${Boost_VERSION_STRING}" "fmt ${fmt_VERSION}"
  "CLI11 ${CLI11_VERSION}" "toml++ ${tomlplusplus_VERSION}" "nlohmann-json ${nlohmann_json_VERSION}")
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS
  "TRIPLEMILL_VERSION=\"${PROJECT_VERSION}\";TRIPLEMILL_BUILT_WITH=\"${built_with}\"")

# `init` starts a study of a database from this example.
file(GLOB_RECURSE sample_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/examples
     ${PROJECT_SOURCE_DIR}/examples/employees/*)
foreach(file IN LISTS sample_files)
  configure_file(${PROJECT_SOURCE_DIR}/examples/${file} ${TRIPLEMILL_SUPPORT_DIR}/${file} COPYONLY)
endforeach()

add_executable(triplemill main.cpp)
target_link_libraries(triplemill PRIVATE triplemill_jobs)
set_target_properties(triplemill PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(report/support_files.cmake)

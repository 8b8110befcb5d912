add_module(jobs/ranks OPTIMIZE 2 USES io/text LIBRARIES boost_mpi)
add_module(jobs/dataset OPTIMIZE 1 HOT verify USES jobs/ranks gen)
add_module(jobs/import OPTIMIZE 1 HOT part USES jobs/dataset)
add_module(jobs/records OPTIMIZE 1 USES jobs/ranks gen exec/workload)
add_module(jobs/nodes OPTIMIZE 1 USES jobs/ranks gen/core exec/driver EXCEPT remote_shell)
add_module(jobs/study OPTIMIZE 1 USES jobs/nodes jobs/import jobs/records io/queries stats slurm)
add_module(jobs/run OPTIMIZE 1 USES jobs/study)
add_module(jobs/init OPTIMIZE 1 USES jobs/study)
add_module(jobs/foreign OPTIMIZE 1 USES io/results io/rdf)
add_module(jobs/systems OPTIMIZE 1 USES jobs/study)
add_module(jobs/results OPTIMIZE 2 USES jobs/study jobs/foreign)
add_module(jobs/verdicts OPTIMIZE 2 USES jobs/results)
add_module(jobs/analysis OPTIMIZE 1 USES jobs/verdicts)
add_module(jobs/report OPTIMIZE 1 USES jobs/analysis)
add_module(jobs/campaign OPTIMIZE 1 USES jobs/run jobs/report)
add_module(jobs/scaling OPTIMIZE 1 USES jobs/campaign)
add_module(jobs/cli OPTIMIZE 1 USES jobs/init jobs/systems jobs/scaling
           LIBRARIES CLI11::CLI11 EXCEPT main)

# A multi-node system starts its processes on the other nodes through this program.
add_executable(remote-shell nodes/remote_shell.cpp)
target_link_libraries(remote-shell PRIVATE triplemill_options)
set_target_properties(remote-shell PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${TRIPLEMILL_SUPPORT_DIR})
add_dependencies(jobs_nodes remote-shell)

# These libraries are compiled in, or cannot tell their version at run time.
string(JOIN , built_with "Serd ${serd_VERSION}" "Boost ${Boost_VERSION_STRING}" "fmt ${fmt_VERSION}"
  "CLI11 ${CLI11_VERSION}" "toml++ ${tomlplusplus_VERSION}" "nlohmann-json ${nlohmann_json_VERSION}")
set_source_files_properties(records/version.cpp PROPERTIES COMPILE_DEFINITIONS
  "TRIPLEMILL_VERSION=\"${PROJECT_VERSION}\";TRIPLEMILL_BUILT_WITH=\"${built_with}\"")

# `init` starts a study of a database from this example.
file(GLOB_RECURSE sample_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/examples
     ${PROJECT_SOURCE_DIR}/examples/employees/*)
foreach(file IN LISTS sample_files)
  configure_file(${PROJECT_SOURCE_DIR}/examples/${file} ${TRIPLEMILL_SUPPORT_DIR}/${file} COPYONLY)
endforeach()

add_executable(triplemill cli/main.cpp)
target_link_libraries(triplemill PRIVATE jobs_cli)
set_target_properties(triplemill PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(report/support_files.cmake)

add_room(jobs EXCEPT main.cpp)
target_link_libraries(triplemill_jobs
  PUBLIC triplemill_io triplemill_gen triplemill_exec triplemill_stats triplemill_slurm
  PRIVATE MPI::MPI_CXX CLI11::CLI11)
set_source_files_properties(version.cpp PROPERTIES
  COMPILE_DEFINITIONS TRIPLEMILL_VERSION="${PROJECT_VERSION}")

add_executable(triplemill main.cpp)
target_link_libraries(triplemill PRIVATE triplemill_jobs)
set_target_properties(triplemill PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

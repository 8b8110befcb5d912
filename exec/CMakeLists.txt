add_module(exec/process OPTIMIZE 1 USES io/results)
add_module(exec/driver OPTIMIZE 2 USES exec/process io/rdf LIBRARIES CURL::libcurl boost_headers)
add_module(exec/check OPTIMIZE 2 USES io/rdf)
add_module(exec/workload OPTIMIZE 1 USES exec/driver exec/check)

# The supervisor is small and starts fast, so that it adds nothing to what it measures.
add_module(exec/supervisor USES exec/process EXCEPT .*)
add_executable(supervisor supervisor/supervisor.cpp supervisor/network.cpp process/process_tree.cpp)
target_link_libraries(supervisor PRIVATE triplemill_options)
set_target_properties(supervisor PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${TRIPLEMILL_SUPPORT_DIR})
add_dependencies(exec_process supervisor)

file(GLOB preset_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     systems/*.* systems/*/*.*)
foreach(file IN LISTS preset_files)
  configure_file(${file} ${TRIPLEMILL_SUPPORT_DIR}/${file} COPYONLY)
endforeach()

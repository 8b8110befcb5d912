add_room(exec EXCEPT keeper.cpp)
target_link_libraries(triplemill_exec PUBLIC triplemill_io Threads::Threads PRIVATE CURL::libcurl)

# The keeper is small and starts fast, so that it adds nothing to what it measures.
add_executable(keeper keeper.cpp process_tree.cpp)
target_link_libraries(keeper PRIVATE triplemill_options)
set_target_properties(keeper PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${TRIPLEMILL_SUPPORT_DIR})
add_dependencies(triplemill_exec keeper)

file(GLOB preset_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     systems/*.toml systems/*/*.*)
foreach(file IN LISTS preset_files)
  configure_file(${file} ${TRIPLEMILL_SUPPORT_DIR}/${file} COPYONLY)
endforeach()

# `cmake --install` and the Debian package. The installed tree can be moved as a whole.

# Libraries from modules are found again where those modules are not loaded.
set_target_properties(triplemill PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS triplemill RUNTIME DESTINATION bin)
install(TARGETS supervisor remote-shell RUNTIME DESTINATION lib/triplemill)
install(DIRECTORY ${TRIPLEMILL_SUPPORT_DIR} DESTINATION lib
        PATTERN supervisor EXCLUDE PATTERN remote-shell EXCLUDE
        PATTERN node_modules EXCLUDE PATTERN eslint.config.js EXCLUDE)
# Of npm's packages the others only serve the lint.
set(node_modules systems/oxigraph/node_modules)
install(DIRECTORY ${TRIPLEMILL_SUPPORT_DIR}/${node_modules}/oxigraph
        DESTINATION lib/triplemill/${node_modules} OPTIONAL)
install(DIRECTORY examples DESTINATION share/triplemill)
install(DIRECTORY docs DESTINATION share/doc/triplemill)
install(FILES README.md LICENSE DESTINATION share/doc/triplemill)

# The program prints these, so they say what it takes.
function(install_printed destination)
  install(CODE "
    set(file \"\${CMAKE_INSTALL_PREFIX}/${destination}\")
    message(STATUS \"Installing: \$ENV{DESTDIR}\${file}\")
    execute_process(COMMAND \"$<TARGET_FILE:triplemill>\" ${ARGN} OUTPUT_VARIABLE text
                    COMMAND_ERROR_IS_FATAL ANY)
    file(WRITE \"\$ENV{DESTDIR}\${file}\" \"\${text}\")
    list(APPEND CMAKE_INSTALL_MANIFEST_FILES \"\${file}\")")
endfunction()
install_printed(share/man/man1/triplemill.1 man)
install_printed(share/bash-completion/completions/triplemill "completion bash")
install_printed(share/zsh/vendor-completions/_triplemill "completion zsh")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
# Debian requires an address, and the project has none. One who distributes the package gives theirs.
set(CPACK_PACKAGE_CONTACT "The triplemill authors <nobody@example.org>" CACHE STRING
    "The maintainer of the Debian package")
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/DebianPolicy.cmake)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "generate RDF benchmarks, run them and rank the systems")
set(CPACK_PACKAGE_DESCRIPTION
    "LUBM, BowlognaBench, MostoBM, NPD and the multi-ontology benchmark, on any\n\
number of MPI ranks, with every answer checked.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
file(STRINGS cmake/debian-packages.txt systems REGEX "^systems ")
string(REGEX REPLACE "(^|;)systems| " ", " systems "${systems}")
string(REPLACE ", , " ", " systems "${systems}")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "openmpi-bin, nodejs${systems}")
include(CPack)

# CPack runs this on the installed tree before it packs it, to meet Debian's policy.

set(prefix ${CPACK_TEMPORARY_DIRECTORY}/usr)
set(documents ${prefix}/share/doc/triplemill)

# Debian's libraries are in the loader's own path.
file(RPATH_REMOVE FILE ${prefix}/bin/triplemill)
file(RENAME ${documents}/LICENSE ${documents}/copyright)
file(GLOB_RECURSE scripts ${prefix}/lib/triplemill/systems/*.sh)
file(CHMOD ${scripts} PERMISSIONS
     OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

string(TIMESTAMP now "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE ${documents}/changelog
     "triplemill (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium\n\n"
     "  * The project's git history lists the changes.\n\n"
     " -- ${CPACK_PACKAGE_CONTACT}  ${now}\n")
execute_process(COMMAND gzip -9n ${documents}/changelog ${prefix}/share/man/man1/triplemill.1
                COMMAND_ERROR_IS_FATAL ANY)

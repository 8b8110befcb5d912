# Gets the libraries that the machine lacks, at the versions that Debian 12 has.
# -DFETCHCONTENT_SOURCE_DIR_<NAME>=FOLDER takes an unpacked archive in place of the download.
include(FetchContent)
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()

# Sets `source` to its folder and NAME_VERSION to its version. @ in the URL stands for the version.
function(fetch name version url sha256)
  string(REPLACE @ ${version} url ${url})
  string(TOUPPER FETCHCONTENT_SOURCE_DIR_${name} local)
  if(NOT ${local})
    message(NOTICE "${name} is taken from ${url}\n"
                   "  Without a network, unpack that archive and add -D${local}=FOLDER")
  endif()
  # A subfolder that does not exist keeps its own build, with its tests and installs, out of ours.
  FetchContent_Declare(${name} URL ${url} URL_HASH SHA256=${sha256} SOURCE_SUBDIR none)
  FetchContent_MakeAvailable(${name})
  string(TOLOWER ${name} folder)
  set(source ${${folder}_SOURCE_DIR} PARENT_SCOPE)
  set(${name}_VERSION ${version} PARENT_SCOPE)
endfunction()

function(add_headers target folder)
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${folder})
endfunction()

# add_compiled(TARGET HEADER_FOLDER SOURCE)
function(add_compiled target folder file)
  string(MAKE_C_IDENTIFIER ${target} library)
  add_library(${library} STATIC ${file})
  target_include_directories(${library} SYSTEM PUBLIC ${folder})
  add_library(${target} ALIAS ${library})
endfunction()

# add_project(FOLDER NAME [OPTION VALUE]...) uses a library's own build, for a static library.
function(add_project folder name)
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
  set(CMAKE_POLICY_VERSION_MINIMUM 3.5)
  set(BUILD_SHARED_LIBS OFF)
  set(BUILD_TESTING OFF)
  while(ARGN)
    list(POP_FRONT ARGN option value)
    set(${option} ${value} CACHE STRING "")
  endwhile()
  add_subdirectory(${folder} ${PROJECT_BINARY_DIR}/_deps/${name}-build EXCLUDE_FROM_ALL)
endfunction()

set(github https://github.com)
if(NOT fmt_FOUND)
  fetch(fmt 9.1.0 ${github}/fmtlib/fmt/archive/@.tar.gz
        5dea48d1fcddc3ec571ce2058e13910a0d4a6bab4cc09a809d8b1dd1c88ae6f2)
  add_compiled(fmt::fmt ${source}/include ${source}/src/format.cc)
endif()
if(NOT CLI11_FOUND)
  fetch(CLI11 2.1.2 ${github}/CLIUtils/CLI11/archive/refs/tags/v@.tar.gz
        26291377e892ba0e5b4972cdfd4a2ab3bf53af8dac1f4ea8fe0d1376b625c8cb)
  add_headers(CLI11::CLI11 ${source}/include)
endif()
if(NOT nlohmann_json_FOUND)
  fetch(nlohmann_json 3.11.2 ${github}/nlohmann/json/archive/refs/tags/v@.tar.gz
        d69f9deb6a75e2580465c6c4c5111b89c4dc2fa94e3a85fcd2ffcd9a143d9273)
  add_headers(nlohmann_json::nlohmann_json ${source}/include)
endif()
if(NOT tomlplusplus_FOUND)
  fetch(tomlplusplus 3.3.0 ${github}/marzer/tomlplusplus/archive/refs/tags/v@.tar.gz
        fc1a5eb410f3c67e90e5ad1264a1386d020067cfb01b633cc8c0441789aa6cf2)
  add_headers(tomlplusplus::tomlplusplus ${source}/include)
endif()
if(NOT RANDOM123_INCLUDE_DIR)
  fetch(random123 1.14.0 ${github}/DEShawResearch/random123/archive/refs/tags/v@.tar.gz
        effafd8656b18030b2a5b995cd3650c51a7c45052e6e1c21e48b9fa7a59d926e)
  set(RANDOM123_INCLUDE_DIR ${source}/include)
endif()
if(NOT xxhash_FOUND)
  fetch(xxhash 0.8.1 ${github}/Cyan4973/xxHash/archive/refs/tags/v@.tar.gz
        3bb6b7d6f30c591dd65aaaff1c8b7a5b94d81687998ca9400082c739a690436c)
  add_compiled(PkgConfig::xxhash ${source} ${source}/xxhash.c)
endif()
if(NOT EXPAT_FOUND)
  fetch(expat 2.5.0 ${github}/libexpat/libexpat/archive/refs/tags/R_2_5_0.tar.gz
        ab00ee05c7067fd10a35c5d2a4922ebba746ddd50ff83b79c828da17bbdf1757)
  add_project(${source}/expat expat EXPAT_SHARED_LIBS OFF EXPAT_BUILD_TOOLS OFF
              EXPAT_BUILD_EXAMPLES OFF EXPAT_BUILD_TESTS OFF EXPAT_BUILD_DOCS OFF)
  add_library(EXPAT::EXPAT ALIAS expat)
endif()
if(NOT CURL_FOUND)
  fetch(curl 7.88.1 https://curl.se/download/curl-@.tar.gz
        cdb38b72e36bc5d33d5b8810f8018ece1baa29a8f215b4495e495ded82bbf3c7)
  # It serves the presets, on loopback. For https take the machine's, which gets security updates.
  add_project(${source} curl HTTP_ONLY ON CURL_ENABLE_SSL OFF CURL_ZLIB OFF CURL_USE_LIBSSH2 OFF
              CURL_USE_LIBPSL OFF USE_LIBIDN2 OFF BUILD_CURL_EXE OFF CURL_ENABLE_EXPORT_TARGET OFF)
endif()

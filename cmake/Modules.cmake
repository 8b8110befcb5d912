# A module is one folder of sources and one library target. It names the modules that it uses, and
# those must be declared before it, so the modules form layers. The lint checks every #include
# against modules.txt, which has a line for each module with all that it may use.

add_library(triplemill_options INTERFACE)
target_include_directories(triplemill_options INTERFACE ${PROJECT_SOURCE_DIR})
# Without contraction, results do not depend on whether the processor has fused multiply-add.
target_compile_options(triplemill_options INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
  -Wno-missing-field-initializers -ffp-contract=off
  $<$<BOOL:${TRIPLEMILL_WERROR}>:-Werror>)
# GCC 12 sees overlapping copies in std::string where there are none (GCC bug 105329).
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  target_compile_options(triplemill_options INTERFACE -Wno-restrict)
endif()

# Most of the time for a small file goes to templates of the standard library, JSON and CLI11, which
# each file would instantiate again. So the files of a module are compiled as one, and even names in
# their unnamed namespaces have to differ.
option(TRIPLEMILL_UNITY_BUILD "Compile the sources of each module as one file" ON)

# Nearly every module reads these headers, which takes a third of a small one's time. Where a module
# has other options, GCC reads them as usual. With a precompiled header GCC 12 sees overflows in
# std::string where there are none, so a build in which warnings count does without.
if(TRIPLEMILL_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT TRIPLEMILL_WERROR)
  set(CMAKE_PCH_WARN_INVALID OFF)
  file(CONFIGURE OUTPUT common_headers.cpp CONTENT "")
  add_library(common_headers OBJECT ${PROJECT_BINARY_DIR}/common_headers.cpp)
  target_link_libraries(common_headers PRIVATE
    triplemill_options fmt::fmt Threads::Threads nlohmann_json::nlohmann_json)
  target_precompile_headers(common_headers PRIVATE
    <algorithm> <chrono> <cmath> <filesystem> <functional> <map> <memory> <numeric> <optional> <set>
    <span> <unordered_map> <unordered_set> <variant> <fmt/format.h> <nlohmann/json.hpp>)
endif()

set(modules_file ${PROJECT_BINARY_DIR}/modules.txt)
file(WRITE ${modules_file} "")

# add_module(FOLDER [SEPARATELY] [OPTIMIZE LEVEL] [HOT NAME...] [USES FOLDER...]
#            [LIBRARIES TARGET...] [EXCEPT PATTERN...])
# The folders are relative to the project. The module io/base becomes the target io_base.
# SEPARATELY compiles each file by itself, for tuned code whose inlining must not change.
# OPTIMIZE gives a release build a lower level than 3, for a module that takes little of a run's
# time, so that a quick build counts for more. HOT names the sources that do take that time. They
# are compiled by themselves, at the full level.
# EXCEPT leaves out the sources whose names match, such as those with a main function.
function(add_module folder)
  cmake_parse_arguments(MODULE "SEPARATELY" "OPTIMIZE" "HOT;USES;LIBRARIES;EXCEPT" ${ARGN})
  string(REPLACE / _ target ${folder})
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  foreach(pattern IN LISTS MODULE_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "/${pattern}\\.cpp$")
  endforeach()
  if(sources)
    add_library(${target} STATIC ${sources})
    target_link_libraries(${target} PRIVATE ${MODULE_LIBRARIES})
    if(MODULE_OPTIMIZE)
      target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O${MODULE_OPTIMIZE}>)
    endif()
    foreach(name IN LISTS MODULE_HOT)
      set_source_files_properties(${PROJECT_SOURCE_DIR}/${folder}/${name}.cpp PROPERTIES
        SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
    endforeach()
    if(TRIPLEMILL_UNITY_BUILD AND NOT MODULE_SEPARATELY)
      set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
      # GCC takes the included sources for headers, in which this warning would be right.
      target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
      # GCC limits how much inlining may grow a large file, which would slow the generators.
      if(folder MATCHES "^(gen/|stats)" AND NOT MODULE_OPTIMIZE)
        target_compile_options(${target} PRIVATE
          $<$<CXX_COMPILER_ID:GNU>:--param=large-unit-insns=100000>)
      endif()
      if(TARGET common_headers)
        target_precompile_headers(${target} REUSE_FROM common_headers)
        target_compile_options(${target} PRIVATE
          -Wno-array-bounds -Wno-stringop-overflow -Wno-stringop-overread)
        target_link_libraries(${target} PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
      endif()
    endif()
    set(scope PUBLIC)
  else()
    add_library(${target} INTERFACE)
    set(scope INTERFACE)
  endif()
  target_link_libraries(${target} ${scope} triplemill_options)

  set(below ${MODULE_USES})
  foreach(used IN LISTS MODULE_USES)
    string(REPLACE / _ used_target ${used})
    if(NOT TARGET ${used_target})
      message(FATAL_ERROR "${folder} uses ${used}, which has to be declared before it")
    endif()
    target_link_libraries(${target} ${scope} ${used_target})
    get_target_property(further ${used_target} MODULES_BELOW)
    list(APPEND below ${further})
  endforeach()
  list(REMOVE_DUPLICATES below)
  set_target_properties(${target} PROPERTIES MODULES_BELOW "${below}")
  string(JOIN " " line ${folder} ${below})
  file(APPEND ${modules_file} "${line}\n")
endfunction()

# A room is one folder, one library target and one namespace. It links only the rooms it may use.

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

# add_room(NAME [EXCEPT files with a main function...])
function(add_room name)
  cmake_parse_arguments(ROOM "" "" "EXCEPT" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  if(ROOM_EXCEPT)
    list(REMOVE_ITEM sources ${ROOM_EXCEPT})
  endif()
  add_library(triplemill_${name} STATIC ${sources})
  target_link_libraries(triplemill_${name} PUBLIC triplemill_options)
endfunction()

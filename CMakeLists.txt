cmake_minimum_required(VERSION 3.20)
# FindHDF5 compiles a C program.
project(triplemill VERSION 0.1.0 LANGUAGES C CXX)

option(BUILD_TESTING "Build the unit tests (needs Catch2 2)" ON)
option(TRIPLEMILL_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

# What the program needs at run time lies in lib/triplemill, beside it or one folder up.
set(TRIPLEMILL_SUPPORT_DIR ${PROJECT_BINARY_DIR}/lib/triplemill)

add_subdirectory(io)
add_subdirectory(gen)
add_subdirectory(exec)
add_subdirectory(stats)
add_subdirectory(slurm)
add_subdirectory(jobs)
include(cmake/Install.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()

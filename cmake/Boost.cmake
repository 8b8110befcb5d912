# Provides boost_headers, boost_serialization and boost_mpi. The machine's libraries are used if
# they fit our MPI. Otherwise a release of Boost is fetched and the two libraries are compiled in.
# That release's headers then serve everywhere, because Boost's libraries fit only their own.
option(TRIPLEMILL_COMPILE_BOOST "Compile Boost in, even if the machine's seems to fit" OFF)

# Sets `problem` to the reason why the machine's Boost cannot be used, or to nothing.
function(check_installed_boost)
  set(problem "" PARENT_SCOPE)
  find_package(Boost 1.71 QUIET COMPONENTS mpi serialization)
  if(NOT Boost_FOUND)
    set(problem "Boost.MPI or Boost.Serialization is not installed" PARENT_SCOPE)
    return()
  endif()

  # The type of a communicator differs between the families of MPI, and is part of a symbol's name.
  set(source ${PROJECT_BINARY_DIR}/boost_check/main.cpp)
  file(WRITE ${source} "#include <boost/mpi/communicator.hpp>
    int main() { return boost::mpi::communicator(MPI_COMM_WORLD, boost::mpi::comm_attach).rank(); }")
  if(NOT boost_checked_for STREQUAL "${Boost_INCLUDE_DIRS};${MPI_CXX_LIBRARIES}")
    try_compile(boost_links ${PROJECT_BINARY_DIR}/boost_check ${source}
                LINK_LIBRARIES Boost::mpi Boost::serialization MPI::MPI_CXX)
    set(boost_checked_for "${Boost_INCLUDE_DIRS};${MPI_CXX_LIBRARIES}" CACHE INTERNAL "")
  endif()

  # Within a family it links, but would load a second MPI library beside ours.
  set(mpi_library "^libmpi(ch)?\\.so\\.[0-9]+$")
  get_target_property(library Boost::mpi LOCATION)
  file(STRINGS ${library} needed REGEX ${mpi_library})
  foreach(ours IN LISTS MPI_CXX_LIBRARIES)
    file(STRINGS ${ours} names REGEX ${mpi_library})
    list(REMOVE_ITEM needed ${names} "")
  endforeach()
  # A compiler that is MPI's own wrapper names no libraries.
  if(NOT boost_links OR (needed AND MPI_CXX_LIBRARIES))
    set(problem "${library} was built for another MPI" PARENT_SCOPE)
  endif()
endfunction()

if(TRIPLEMILL_COMPILE_BOOST)
  set(problem "TRIPLEMILL_COMPILE_BOOST is on")
else()
  check_installed_boost()
endif()

add_library(boost_headers INTERFACE)
if(NOT problem)
  find_package(Boost 1.71 REQUIRED COMPONENTS mpi serialization)
  target_link_libraries(boost_headers INTERFACE Boost::headers)
  add_library(boost_serialization INTERFACE)
  target_link_libraries(boost_serialization INTERFACE Boost::serialization)
  add_library(boost_mpi INTERFACE)
  target_link_libraries(boost_mpi INTERFACE Boost::mpi boost_serialization MPI::MPI_CXX)
  if(NOT Boost_VERSION_STRING)
    set(Boost_VERSION_STRING ${Boost_VERSION})
  endif()
  return()
endif()

message(NOTICE "${problem}, so Boost is compiled in")
fetch(Boost 1.81.0 https://archives.boost.io/release/@/source/boost_1_81_0.tar.bz2
      71feeed900fbccca04a3b4f2f84a7c217186f28a940ed8b7ed4725986baf99fa)
set(Boost_VERSION_STRING ${Boost_VERSION})
target_include_directories(boost_headers SYSTEM INTERFACE ${source})

# We write only binary archives.
file(GLOB files ${source}/libs/serialization/src/*.cpp)
list(FILTER files EXCLUDE REGEX "/[^/]*(xml|text|polymorphic|binary_w|utf8)[^/]*$")
add_library(boost_serialization STATIC ${files})
target_link_libraries(boost_serialization PUBLIC boost_headers)

file(GLOB files ${source}/libs/mpi/src/*.cpp)
list(FILTER files EXCLUDE REGEX "/[^/]*(text|broadcast|content|skeleton)[^/]*$")
add_library(boost_mpi STATIC ${files})
target_link_libraries(boost_mpi PUBLIC boost_serialization MPI::MPI_CXX)
target_compile_options(boost_serialization PRIVATE -w)
target_compile_options(boost_mpi PRIVATE -w)

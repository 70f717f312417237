# Each of these is used if it is found. ON makes its absence an error, and OFF leaves it out.

macro(lovasz_optional name what)
  set(LOVASZ_${name} AUTO CACHE STRING "Build ${what}: AUTO, ON or OFF")
  set_property(CACHE LOVASZ_${name} PROPERTY STRINGS AUTO ON OFF)
endmacro()

function(lovasz_missing name package)
  if(LOVASZ_${name} STREQUAL "AUTO")
    message(STATUS "Building without ${name}, which was not found")
  else()
    message(FATAL_ERROR "LOVASZ_${name} is on, but ${name} was not found. "
                        "Install it (on Debian: ${package}), or pass -DLOVASZ_${name}=OFF.")
  endif()
endfunction()

lovasz_optional(KOKKOS "the Kokkos back end")
lovasz_optional(CLP "the methods lp and lp-variable")
lovasz_optional(MPI "the command's --mpi")

if(LOVASZ_KOKKOS)
  lovasz_find_kokkos()
  if(NOT TARGET lovasz::kokkos)
    lovasz_missing(KOKKOS libtrilinos-kokkos-dev)
  endif()
endif()

if(LOVASZ_CLP)
  lovasz_find_clp()
  if(NOT TARGET lovasz::clp)
    lovasz_missing(CLP coinor-libclp-dev)
  endif()
endif()

if(LOVASZ_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  if(NOT TARGET MPI::MPI_CXX)
    lovasz_missing(MPI libopenmpi-dev)
  endif()
endif()

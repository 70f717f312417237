cmake_minimum_required(VERSION 3.22)
project(lovasz VERSION 0.3.0 LANGUAGES CXX
        DESCRIPTION "Sampling, counting and inference for CNF formulas and constraint problems")

option(LOVASZ_TESTS "Build the tests" OFF)
option(LOVASZ_BENCHMARKS "Build the benchmarks in perf/" OFF)
option(LOVASZ_PYTHON "Build the Python module" OFF)
option(LOVASZ_UNITY "Compile the files together, in a few units" ON)
option(LOVASZ_ONE_UNIT "Compile all folders as one unit, which is the least work on one core" OFF)
option(LOVASZ_WERROR "Look for warnings in the library and the command, as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
lovasz_find_required()
include(cmake/optional.cmake)
include(cmake/headers.cmake)
include(cmake/unity.cmake)

# GCC spends a seventh of a large unit's time collecting garbage, so it gets more room between
# collections. Its last pass of scheduling does nothing for a processor that reorders instructions.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_compile_options(--param=ggc-min-heapsize=800000)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    add_compile_options(-fno-schedule-insns2)
  endif()
endif()

# Looking for warnings takes time too, so only a build that acts on them does.
function(lovasz_warnings target)
  if(NOT LOVASZ_WERROR)
    target_compile_options(${target} PRIVATE -w)
    return()
  endif()
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                         -Wno-missing-field-initializers -Werror)
  # GCC mistakes a coroutine's frame, in a file that a unit includes, for a class in a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

# What code that sees the library's own headers needs: the library, the tests and perf/.
add_library(lovasz_internal INTERFACE)
target_include_directories(lovasz_internal INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(lovasz_internal INTERFACE PkgConfig::lovasz_numbers fmt::fmt)
# Fused multiply-adds would make samples depend on the processor.
target_compile_options(lovasz_internal INTERFACE -ffp-contract=off)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/(cli/[^/]*|exec/kokkos.cpp|methods/lp/clp.cpp)$")
file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cpp)
if(LOVASZ_UNITY AND NOT LOVASZ_ONE_UNIT)
  lovasz_unite_kernels(kernel_sources)
endif()
# The kernels are vectorised by hand. The compiler's own attempts, on their index arithmetic,
# take the ports that the real vectors need.
set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS
                            "$<$<CONFIG:Release>:-O2>;-fno-tree-vectorize")
set(optional_parts)
foreach(part kokkos clp cryptominisat)
  if(TARGET lovasz::${part})
    list(APPEND optional_parts ${part})
  endif()
endforeach()

# Ninja starts targets in this order, and the short kernels should be the last to keep the cores busy.
file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.cpp)
list(FILTER command_sources EXCLUDE REGEX "/mpi_job.cpp$")
add_executable(lovasz_command ${command_sources})

add_library(lovasz STATIC ${library_sources} ${kernel_sources})
set_target_properties(lovasz PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(lovasz PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_include_directories(lovasz SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR} ${CADICAL_INCLUDE_DIR})
target_compile_features(lovasz PUBLIC cxx_std_20)
# Scalable vectors cannot be members of a struct, which is how kernels hold a column.
# Targets below AVX2 would add build time for servers that hardly exist any more.
target_compile_definitions(lovasz PRIVATE LOVASZ_VERSION="${PROJECT_VERSION}"
                           "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_link_libraries(lovasz PRIVATE "$<BUILD_INTERFACE:lovasz_internal;Boost::headers>" TBB::tbb
                      OpenMP::OpenMP_CXX PkgConfig::lovasz_numbers PkgConfig::lovasz_vectors
                      fmt::fmt ZLIB::ZLIB LibLZMA::LibLZMA pugixml::pugixml lovasz::cadical)
foreach(part IN LISTS optional_parts)
  string(TOUPPER ${part} upper)
  target_compile_definitions(lovasz PRIVATE LOVASZ_WITH_${upper})
  target_link_libraries(lovasz PRIVATE lovasz::${part})
endforeach()
if(TARGET lovasz::kokkos)
  target_sources(lovasz PRIVATE src/exec/kokkos.cpp)
endif()
if(TARGET lovasz::clp)
  target_sources(lovasz PRIVATE src/methods/lp/clp.cpp)
  set_source_files_properties(src/methods/lp/clp.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
lovasz_unity(lovasz ${PROJECT_SOURCE_DIR}/src ${library_sources})
# Nearly every unit gets these through exec/context.hpp and model/problem.hpp.
if(NOT LOVASZ_ONE_UNIT)
  target_precompile_headers(lovasz PRIVATE <algorithm> <atomic> <chrono> <cmath> <coroutine> <deque>
                            <functional> <map> <memory> <mutex> <numeric> <optional> <ranges> <set>
                            <span> <string> <thread> <unordered_map> <variant> <vector> <gmpxx.h>
                            <fmt/format.h>)
  set_source_files_properties(${kernel_sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endif()
lovasz_warnings(lovasz)
add_library(lovasz::lovasz ALIAS lovasz)

lovasz_find_package(CLI11 2.1)
lovasz_find_package(nlohmann_json 3.10)
set_target_properties(lovasz_command PROPERTIES OUTPUT_NAME lovasz)
target_include_directories(lovasz_command PRIVATE src)
target_link_libraries(lovasz_command PRIVATE lovasz CLI11::CLI11 fmt::fmt
                      nlohmann_json::nlohmann_json Threads::Threads ${CMAKE_DL_LIBS})
# Nothing in the command is hot, and its two header libraries take long to optimise.
target_compile_options(lovasz_command PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_options(lovasz_command PRIVATE LINKER:--as-needed)

# A module holds the code that calls an optional library. src/cli/module.hpp says why.
set(modules)
function(lovasz_module name source library)
  string(TOUPPER ${name} upper)
  add_library(lovasz-${name} MODULE ${source})
  set_target_properties(lovasz-${name} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY modules)
  target_include_directories(lovasz-${name} PRIVATE src include)
  target_link_libraries(lovasz-${name} PRIVATE ${library})
  lovasz_warnings(lovasz-${name})
  add_dependencies(lovasz_command lovasz-${name})
  target_compile_definitions(lovasz_command PRIVATE LOVASZ_WITH_${upper})
  set(modules ${modules} lovasz-${name} PARENT_SCOPE)
endfunction()
if(TARGET lovasz::clp)
  lovasz_module(clp src/methods/lp/clp.cpp lovasz::clp)
endif()
if(LOVASZ_MPI AND MPI_FOUND)
  lovasz_module(mpi src/cli/mpi_job.cpp MPI::MPI_CXX)
endif()
lovasz_warnings(lovasz_command)
lovasz_unity(lovasz_command ${PROJECT_SOURCE_DIR}/src ${command_sources})

if(LOVASZ_PYTHON)
  add_subdirectory(python)
endif()
include(cmake/manual.cmake)
if(NOT SKBUILD)
  include(cmake/install.cmake)
endif()

if(LOVASZ_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(LOVASZ_BENCHMARKS)
  add_subdirectory(perf)
endif()

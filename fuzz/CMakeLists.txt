# A project of its own: it needs Clang, and only the readers. scripts/fuzz builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(lovasz_fuzz LANGUAGES CXX)

find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(pugixml REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(numbers REQUIRED IMPORTED_TARGET gmpxx mpfr libhwy libxxhash)
find_library(CADICAL_LIBRARY cadical REQUIRED)

set(root ${PROJECT_SOURCE_DIR}/..)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/src/io/*.cpp ${root}/src/model/*.cpp
     ${root}/src/circuit/nnf/*.cpp)
list(FILTER sources EXCLUDE REGEX "/nnf/export\\.cpp$")
set(kernels ${root}/kernels/integers.cpp ${root}/kernels/text.cpp)
# What the readers call in other folders.
set(others api/integer api/name_index api/name_lists circuit/compilation circuit/descent
           circuit/evaluation cli/values cnf/cnf cnf/sat exec/activity_times exec/control
           exec/critical_path exec/executor exec/fork exec/random exec/shared_loops exec/trace)
list(TRANSFORM others REPLACE "(.+)" "${root}/src/\\1.cpp")
add_executable(fuzz targets.cpp ${sources} ${others} ${kernels})
set_target_properties(fuzz PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(targets.cpp ${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_features(fuzz PRIVATE cxx_std_20)
target_include_directories(fuzz PRIVATE ${root} ${root}/src ${root}/include)
target_compile_definitions(fuzz PRIVATE HWY_COMPILE_ONLY_STATIC _GLIBCXX_ASSERTIONS)
set(checks -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzz PRIVATE -O1 -gline-tables-only ${checks})
target_link_options(fuzz PRIVATE ${checks})
target_link_libraries(fuzz PRIVATE fmt::fmt ZLIB::ZLIB LibLZMA::LibLZMA pugixml::pugixml PkgConfig::numbers
                      ${CADICAL_LIBRARY})

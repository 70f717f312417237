find_package(GTest REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
add_library(test_objects OBJECT ${test_sources})
# Two units, so that both cores of a small machine have work.
set_target_properties(test_objects PROPERTIES UNITY_BUILD ${LOVASZ_UNITY} UNITY_BUILD_BATCH_SIZE 13)
target_include_directories(test_objects PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(test_objects PUBLIC lovasz_internal GTest::gtest_main)
target_compile_definitions(test_objects PRIVATE LOVASZ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The library does the heavy work, and this halves the time that the tests take to build.
target_compile_options(test_objects PRIVATE -O1 -Wall -Wextra -Wno-missing-field-initializers)

add_executable(lovasz_tests)
target_link_libraries(lovasz_tests PRIVATE test_objects lovasz)

# The same objects against the sanitized library. That comes first and whole, so that of an inline
# function that both have, the checked copy is the one that is kept.
add_library(test_archive STATIC EXCLUDE_FROM_ALL $<TARGET_OBJECTS:test_objects>)
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_executable(lovasz_tests_sanitized EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
set_target_properties(lovasz_tests_sanitized PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(lovasz_tests_sanitized PRIVATE -Wl,--whole-archive lovasz_sanitized test_archive
                      -Wl,--no-whole-archive GTest::gtest_main)

include(GoogleTest)
gtest_discover_tests(lovasz_tests DISCOVERY_MODE PRE_TEST)

function(example name expected)
  add_executable(example_${name} ${PROJECT_SOURCE_DIR}/examples/${name}.cpp)
  target_link_libraries(example_${name} PRIVATE lovasz::lovasz)
  add_test(NAME Example.${name} COMMAND example_${name})
  set_tests_properties(Example.${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()
example(library "10 solutions, 2 of them")
example(black_box "bounded by 0.001")

find_package(GTest REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(lovasz_tests ${test_sources})
target_link_libraries(lovasz_tests PRIVATE lovasz lovasz_internal GTest::gtest_main)
target_compile_definitions(lovasz_tests PRIVATE LOVASZ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The library does the heavy work, and this halves the time that the tests take to build.
target_compile_options(lovasz_tests PRIVATE -O1 -Wall -Wextra -Wno-missing-field-initializers)

include(GoogleTest)
gtest_discover_tests(lovasz_tests DISCOVERY_MODE PRE_TEST)

add_executable(lovasz_example ${PROJECT_SOURCE_DIR}/examples/library.cpp)
target_link_libraries(lovasz_example PRIVATE lovasz::lovasz)
add_test(NAME Example.Library COMMAND lovasz_example)
set_tests_properties(Example.Library PROPERTIES PASS_REGULAR_EXPRESSION "10 solutions, 2 of them")

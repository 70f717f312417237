find_package(benchmark REQUIRED)

add_executable(lovasz_kernels kernels.cpp)
target_link_libraries(lovasz_kernels PRIVATE lovasz lovasz_internal benchmark::benchmark)
lovasz_warnings(lovasz_kernels)

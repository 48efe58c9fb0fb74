cmake_minimum_required(VERSION 3.22)
project(cutwatch VERSION 0.1.0 LANGUAGES C)

option(CUTWATCH_TESTS "Build the tests and benchmarks" OFF)
option(CUTWATCH_LIBFUZZER "Build the fuzz targets for libFuzzer; needs clang" OFF)
set(CUTWATCH_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2 -fstack-clash-protection")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla -Werror
                    -fno-math-errno -fstack-protector-strong)
add_compile_definitions(_GNU_SOURCE)
if(CUTWATCH_SANITIZE)
    # For a short compile: line tables are all that a report needs, and only core/ is worth optimising further.
    add_compile_options(-fsanitize=${CUTWATCH_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1 -Og)
    add_link_options(-fsanitize=${CUTWATCH_SANITIZE})
else()
    add_compile_options("$<$<CONFIG:Release>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
endif()
if(CUTWATCH_LIBFUZZER)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Includes are written from the root: "core/nc/reader.h".
include_directories(${PROJECT_SOURCE_DIR})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(core)
add_subdirectory(adapters)
add_subdirectory(daemon)
add_subdirectory(systemd)
if(CUTWATCH_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()

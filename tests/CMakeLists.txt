pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_compile_definitions(test_support PUBLIC PROJECT_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC cutwatch_daemon PkgConfig::CMOCKA)

# unit/nc/test_arcs.c becomes the program tests/nc_test_arcs, and bench/stop.c becomes tests/bench_stop.
function(add_test_program name source)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test_support)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*.c)
foreach(source ${unit_tests})
    string(REGEX REPLACE "\\.c$" "" name ${source})
    string(REPLACE "/" "_" name ${name})
    add_test_program(${name} unit/${source})
    # A test's own code runs once, so optimising it only lengthens the build.
    target_compile_options(${name} PRIVATE -Og)
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 300 SKIP_REGULAR_EXPRESSION "\\[  PASSED  \\] 0 test")
endforeach()

file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.c)
foreach(source ${benchmarks})
    get_filename_component(name ${source} NAME_WE)
    add_test_program(bench_${name} ${source})
    set_target_properties(bench_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
endforeach()

# fuzz/nc.c becomes tests/fuzz_nc. scripts/fuzz links it with libFuzzer; otherwise it is a short seeded test.
file(GLOB fuzz_targets CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/seeds fuzz/seeds/*)
foreach(target ${fuzz_targets})
    if(CUTWATCH_LIBFUZZER)
        add_test_program(fuzz_${target} fuzz/${target}.c)
        target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer)
    else()
        add_test_program(fuzz_${target} "fuzz/${target}.c;fuzz/seeded_main.c")
        file(GLOB seeds CONFIGURE_DEPENDS fuzz/seeds/${target}/*)
        add_test(NAME fuzz_${target} COMMAND fuzz_${target} 1000 ${seeds})
        set_tests_properties(fuzz_${target} PROPERTIES TIMEOUT 300)
    endif()
endforeach()

# The whole-system tests compile these themselves, without sanitizers. They stand here for the linter.
file(GLOB shims CONFIGURE_DEPENDS system/shims/*.c)
add_library(shims OBJECT EXCLUDE_FROM_ALL ${shims})

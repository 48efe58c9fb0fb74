# Nothing here reads the floating-point exception flags. Saying so lets the compiler vectorise loops that compare.
# A fused multiply and add rounds differently, and a plan must not depend on the processor that made it.
add_compile_options(-fno-trapping-math -ffp-contract=off)
if(CUTWATCH_SANITIZE)
    add_compile_options(-O1)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(cutwatch_core STATIC ${sources})
target_link_libraries(cutwatch_core PUBLIC m)

# The files named *_lanes.c are compiled above as the portable path, and here once more for each instruction set.
function(add_vector_path name)
    file(GLOB_RECURSE lanes_sources CONFIGURE_DEPENDS *_lanes.c)
    string(TOUPPER ${name} upper_name)
    add_library(cutwatch_${name} OBJECT ${lanes_sources})
    target_compile_definitions(cutwatch_${name} PRIVATE LANES_${upper_name})
    target_compile_options(cutwatch_${name} PRIVATE ${ARGN})
    target_sources(cutwatch_core PRIVATE $<TARGET_OBJECTS:cutwatch_${name}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
    target_compile_definitions(cutwatch_core PRIVATE CUTWATCH_X86_VECTORS)
    add_vector_path(avx2 -mavx2 -mtune=haswell)
    add_vector_path(avx512 -mavx512f -mavx512dq)
endif()

# Most of the watcher's time goes in loops over three axes, which only -O3 unrolls and inlines.
if(NOT CUTWATCH_SANITIZE)
    file(GLOB watcher_sources CONFIGURE_DEPENDS watch/*.c)
    set_source_files_properties(${watcher_sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
endif()

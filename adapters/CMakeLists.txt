pkg_check_modules(ADAPTER_LIBS REQUIRED IMPORTED_TARGET libmodbus libcurl libmosquitto openssl expat libcjson)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(cutwatch_adapters STATIC ${sources})
target_link_libraries(cutwatch_adapters PUBLIC cutwatch_core PRIVATE PkgConfig::ADAPTER_LIBS Threads::Threads)

pkg_check_modules(DAEMON_LIBS REQUIRED IMPORTED_TARGET sqlite3 libmicrohttpd gnutls libcjson inih libsodium zlib
                  libsystemd)

set(web ${PROJECT_SOURCE_DIR}/web)
set(embedded_assets ${PROJECT_BINARY_DIR}/web/embedded_assets.c)
file(GLOB_RECURSE web_files CONFIGURE_DEPENDS ${web}/*)
add_custom_command(OUTPUT ${embedded_assets}
                   COMMAND ${CMAKE_COMMAND} -DOUTPUT_DIR=${PROJECT_BINARY_DIR}/web -DVERSION=${PROJECT_VERSION}
                           -P ${web}/bundle.cmake
                   DEPENDS ${web_files} ${PROJECT_SOURCE_DIR}/package-lock.json ${PROJECT_SOURCE_DIR}/tsconfig.json
                   COMMENT "Bundling the dashboard" VERBATIM)

# Everything but main() is a library, so that the tests can link it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.c)
add_library(cutwatch_daemon STATIC ${sources} ${embedded_assets})
target_compile_definitions(cutwatch_daemon PUBLIC CUTWATCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(cutwatch_daemon PUBLIC cutwatch_core cutwatch_adapters PkgConfig::DAEMON_LIBS Threads::Threads)

add_executable(cutwatch main.c)
target_link_libraries(cutwatch PRIVATE cutwatch_daemon)
target_link_options(cutwatch PRIVATE LINKER:-z,relro,-z,now)

# What `cmake --install` puts in place, and so what the Debian package holds.
set(doc_folder share/doc/cutwatch)

install(TARGETS cutwatch RUNTIME DESTINATION bin)
# Laid out as in the checkout, so that the links and paths in the pages stay true.
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${doc_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/config DESTINATION ${doc_folder}
        PATTERN *.def EXCLUDE)

install(CODE "set(source_folder [[${PROJECT_SOURCE_DIR}]])
              set(built_program [[$<TARGET_FILE:cutwatch>]])
              set(doc_folder ${doc_folder})
              set(VERSION ${PROJECT_VERSION})")
install(SCRIPT install.cmake)

# Bundles the dashboard and the HTML report's style, and writes them out as C arrays, for daemon/http/assets.c.
# Usage: cmake -DOUTPUT_DIR=DIR -DVERSION=VERSION -P bundle.cmake
set(web ${CMAKE_CURRENT_LIST_DIR})
get_filename_component(root ${web} DIRECTORY)
include(${web}/install.cmake)

set(site ${OUTPUT_DIR}/site)
file(REMOVE_RECURSE ${site})
file(COPY ${web}/public/ DESTINATION ${site})
execute_process(COMMAND ${root}/node_modules/.bin/esbuild app=${web}/src/main.tsx report=${web}/src/report/report.css
                        --bundle --minify --target=es2020 --format=esm --splitting --chunk-names=[name]-[hash]
                        --loader:.woff2=file --loader:.svg=dataurl --log-level=warning --outdir=${site}
                WORKING_DIRECTORY ${root} COMMAND_ERROR_IS_FATAL ANY)

execute_process(COMMAND node ${web}/openapi/merge.mjs ${VERSION} ${site}/api/v1/openapi.json COMMAND_ERROR_IS_FATAL ANY)

set(type.html "text/html; charset=utf-8")
set(type.js "text/javascript; charset=utf-8")
set(type.css "text/css; charset=utf-8")
set(type.svg "image/svg+xml")
set(type.png "image/png")
set(type.woff2 "font/woff2")
set(type.json "application/json")
set(type.webmanifest "application/manifest+json")

set(arrays "")
set(rows "")
file(GLOB_RECURSE names RELATIVE ${site} ${site}/*)
foreach(name ${names})
    get_filename_component(extension ${name} LAST_EXT)
    if(NOT DEFINED type${extension})
        message(FATAL_ERROR "web/bundle.cmake knows no content type for ${name}")
    endif()
    string(MAKE_C_IDENTIFIER "file_${name}" array)
    file(READ ${site}/${name} hex HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
    string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}};\n")
    file(SHA1 ${site}/${name} digest)
    string(APPEND rows "    {\"/${name}\", \"${type${extension}}\", ${array}, sizeof ${array}, \"${digest}\"},\n")
endforeach()
file(WRITE ${OUTPUT_DIR}/embedded_assets.c
     "#include \"daemon/http/assets.h\"\n${arrays}const struct asset embedded_assets[] = {\n${rows}    {0},\n};\n")

# Writes the files that depend on the prefix or on the program's commands. It runs during `cmake --install`, since
# --prefix is known only then. CMakeLists.txt sets source_folder, built_program, doc_folder and VERSION.
cmake_policy(VERSION 3.22)

get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
string(REGEX REPLACE "/$" "" prefix "${prefix}")
# The commands look in /etc unless given -c. Any other prefix keeps everything to itself.
if(prefix MATCHES "^/usr(/local)?$")
    set(CONFIG_FOLDER /etc/cutwatch)
else()
    set(CONFIG_FOLDER "${prefix}/etc/cutwatch")
endif()
set(CONFIG "${CONFIG_FOLDER}/cutwatch.conf")
set(DOCS "${prefix}/${doc_folder}")

set(for_all OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
function(put path content)
    message(STATUS "Installing: $ENV{DESTDIR}${path}")
    file(WRITE "$ENV{DESTDIR}${path}" "${content}")
    file(CHMOD "$ENV{DESTDIR}${path}" PERMISSIONS ${ARGN})
    set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} "${path}" PARENT_SCOPE)
endfunction()

function(fill_in template result)
    file(READ "${source_folder}/systemd/${template}" text)
    string(CONFIGURE "${text}" text @ONLY)
    set(${result} "${text}" PARENT_SCOPE)
endfunction()

function(quote_for_unit path result)
    string(REPLACE "%" "%%" path "${path}")
    if(path MATCHES " ")
        set(path "\"${path}\"")
    endif()
    set(${result} "${path}" PARENT_SCOPE)
endfunction()

# `format` names a script in reference/.
function(describe_commands format result)
    set(reference "${source_folder}/systemd/reference")
    execute_process(COMMAND "${built_program}" help --all
                    COMMAND awk -f "${reference}/read_help.awk" -f "${reference}/${format}.awk"
                    OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
    set(${result} "${text}" PARENT_SCOPE)
endfunction()

# The licences of the npm packages that are bundled into the program, which ask to be passed on with it.
function(gather_notices result)
    file(READ "${source_folder}/systemd/copyright" notices)
    file(READ "${source_folder}/package.json" manifest)
    string(JSON count LENGTH "${manifest}" dependencies)
    math(EXPR last "${count} - 1")
    foreach(index RANGE ${last})
        string(JSON name MEMBER "${manifest}" dependencies ${index})
        string(JSON version GET "${manifest}" dependencies ${name})
        file(READ "${source_folder}/node_modules/${name}/LICENSE" licence)
        string(APPEND notices "\n\n======== ${name} ${version} ========\n\n${licence}")
    endforeach()
    set(${result} "${notices}" PARENT_SCOPE)
endfunction()

quote_for_unit("${prefix}/bin/cutwatch" PROGRAM)
quote_for_unit("${CONFIG}" CONFIG_ARGUMENT)
string(REPLACE " " "%%20" DOC_URL "${DOCS}")
fill_in(cutwatch.service.in text)
put("${prefix}/lib/systemd/system/cutwatch.service" "${text}" ${for_all})

describe_commands(manual COMMANDS)
fill_in(reference/cutwatch.1.in text)
put("${prefix}/share/man/man1/cutwatch.1" "${text}" ${for_all})
describe_commands(bash text)
put("${prefix}/share/bash-completion/completions/cutwatch" "${text}" ${for_all})
describe_commands(zsh text)
put("${prefix}/share/zsh/site-functions/_cutwatch" "${text}" ${for_all})
describe_commands(fish text)
put("${prefix}/share/fish/vendor_completions.d/cutwatch.fish" "${text}" ${for_all})
gather_notices(text)
put("${DOCS}/copyright" "${text}" ${for_all})

if(EXISTS "$ENV{DESTDIR}${CONFIG}")
    message(STATUS "Keeping: $ENV{DESTDIR}${CONFIG}")
else()
    file(READ "${source_folder}/config/cutwatch.conf" text)
    string(REPLACE /usr/share/doc/cutwatch "${DOCS}" text "${text}")
    put("${CONFIG}" "${text}" OWNER_READ OWNER_WRITE GROUP_READ)
    # The manifest is what people uninstall by, and that must not take their configuration.
    list(POP_BACK CMAKE_INSTALL_MANIFEST_FILES)
endif()

/* The option that names the configuration. */
#pragma once

#include "daemon/cli/command.h"
#include "daemon/config/config.h"

#define CONFIG_OPTION(path)                                                                                            \
    {                                                                                                                  \
        .name = "--config", .short_name = "-c", .value = (path)                                                        \
    }
#define CONFIG_OPTION_USAGE "[-c FILE]"
#define CONFIG_OPTION_HELP "  -c, --config FILE  The configuration; " CONFIG_USUAL_PATH " unless given\n"

/* `path` is NULL where the option was not given. All return NULL after an error. */
struct config *config_from_option(const char *path, const char *command, struct diagnostics *diagnostics);
/* The same for a command that does what the daemon does: under sudo it goes on as the service's user. */
struct config *config_as_service(const char *path, const char *command, struct diagnostics *diagnostics);
/* That again, for a command that takes nothing else. */
struct config *config_from_arguments(int argc, char **argv, struct diagnostics *diagnostics);

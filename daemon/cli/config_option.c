#include "daemon/cli/config_option.h"

#include <errno.h>
#include <unistd.h>

#include "daemon/cli/owner.h"
#include "daemon/files/obstacle.h"

struct config *config_from_option(const char *path, const char *command, struct diagnostics *diagnostics)
{
    if (path || access(CONFIG_USUAL_PATH, R_OK) == 0)
        return config_load(path ? path : CONFIG_USUAL_PATH, diagnostics);
    if (errno == EACCES)
        diag_error(diagnostics, CONFIG_USUAL_PATH, 0, "it may hold secrets, so run the command with sudo");
    else
        diag_error(diagnostics, NULL, 0,
                   "there is no %s, so name the configuration, as in 'cutwatch %s -c cutwatch.conf'", CONFIG_USUAL_PATH,
                   command);
    return NULL;
}

/* A file that root has copied into place may be closed to the service. */
static bool is_still_readable(const char *path, struct diagnostics *diagnostics)
{
    return access(path, R_OK) == 0 || errno != EACCES || obstacle_report(path, "cannot open it", errno, diagnostics);
}

struct config *config_as_service(const char *path, const char *command, struct diagnostics *diagnostics)
{
    struct config *config = config_from_option(path, command, diagnostics);
    if (!config || (act_as_service(config->data_dir, diagnostics) && is_still_readable(config->path, diagnostics)))
        return config;
    config_free(config);
    return NULL;
}

struct config *config_from_arguments(int argc, char **argv, struct diagnostics *diagnostics)
{
    const char *path = NULL;
    const struct command_option option = CONFIG_OPTION(&path);
    return command_parse(argc, argv, &option, 1, NULL, NULL, diagnostics)
               ? config_as_service(path, argv[0], diagnostics)
               : NULL;
}

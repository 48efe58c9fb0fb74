#include "daemon/files/obstacle.h"

#include <errno.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_within(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || path[length] == '\0');
}

/* Cuts `path` short at the first folder that cannot be entered, if there is one. */
static void cut_at_closed_folder(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (access(path, X_OK) != 0)
            return;
        *slash = '/';
    }
}

static char *explain_permission(const char *path)
{
    char *closed = strdup(path);
    if (!closed)
        return NULL;
    cut_at_closed_folder(closed);
    char strings[4096];
    struct passwd entry, *user = NULL;
    char *remedy = getpwuid_r(geteuid(), &entry, strings, sizeof strings, &user) == 0 && user
                       ? text_format("; the user %s needs access to %s", user->pw_name, closed)
                       : text_format("; user %u needs access to %s", geteuid(), closed);
    free(closed);
    return remedy;
}

static char *explain(const char *path, int error)
{
    if (error == EACCES && *path)
        return explain_permission(path);
    /* Set by systemd for cutwatch.service. That folder is read-only only where the disk has failed. */
    const char *writable = getenv("STATE_DIRECTORY");
    if (error == EROFS && writable && !is_within(path, writable))
        return text_format("; the service may write only to %s, unless ReadWritePaths= names more (see 'man cutwatch')",
                           writable);
    if (error == ENOENT && writable && (is_within(path, "/tmp") || is_within(path, "/var/tmp")))
        return strdup("; the service has a /tmp of its own, so use a folder under /srv");
    return NULL;
}

bool obstacle_report(const char *path, const char *failure, int error, struct diagnostics *diagnostics)
{
    char *remedy = explain(path, error);
    diag_error(diagnostics, path, 0, "%s: %s%s", failure, strerror(error), remedy ? remedy : "");
    free(remedy);
    return false;
}

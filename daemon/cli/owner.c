#include "daemon/cli/owner.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* User= in systemd/cutwatch.service.in. */
static const char SERVICE_USER[] = "cutwatch";

/* With the user's groups, which may be what opens a serial port or a job folder. */
static bool become_owner(const char *data_dir, const struct stat *folder, struct diagnostics *diagnostics)
{
    const struct passwd *user = getpwuid(folder->st_uid);
    gid_t group = user ? user->pw_gid : folder->st_gid;
    bool has_groups = (user ? initgroups(user->pw_name, group) : setgroups(0, NULL)) == 0;
    return (has_groups && setgid(group) == 0 && setuid(folder->st_uid) == 0) ||
           diag_error(diagnostics, data_dir, 0, "cannot act as its owner: %s", strerror(errno));
}

bool act_as_owner(const char *data_dir, struct diagnostics *diagnostics)
{
    struct stat folder;
    if (stat(data_dir, &folder) != 0 || folder.st_uid == geteuid())
        return true;
    if (geteuid() != 0)
        return access(data_dir, W_OK) == 0 ||
               diag_error(diagnostics, data_dir, 0, "this belongs to another user; run the command with sudo");
    return become_owner(data_dir, &folder, diagnostics);
}

bool act_as_service(const char *data_dir, struct diagnostics *diagnostics)
{
    struct stat folder;
    const struct passwd *service = geteuid() == 0 ? getpwnam(SERVICE_USER) : NULL;
    if (!service || stat(data_dir, &folder) != 0 || folder.st_uid != service->pw_uid)
        return true;
    return become_owner(data_dir, &folder, diagnostics);
}

#include "daemon/machine/own_file.h"

#include <stdlib.h>

#include "daemon/files/file.h"
#include "daemon/log.h"

char *own_file_path(const char *data_dir, const char *machine, const char *name)
{
    return text_format("%s/machines/%s/%s", data_dir, machine, name);
}

void own_file_set_aside(const char *machine, const char *path, const struct diagnostics *faults,
                        const char *consequence)
{
    char *cause = diag_describe_first_error(faults);
    char *aside = file_set_aside(path);
    log_warning(machine, "%s; %s%s%s", cause ? cause : path, consequence, aside ? ", and keeping the file as " : "",
                aside ? aside : "");
    free(aside);
    free(cause);
}

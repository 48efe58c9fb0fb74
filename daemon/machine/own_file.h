/* The files in a machine's own folder in data_dir. */
#pragma once

#include "core/base/diagnostics.h"

/* A new string, or NULL when memory is short. */
char *own_file_path(const char *data_dir, const char *machine, const char *name);
/* For one that cannot be used: renames it, and logs the first of `faults` with what follows from it. */
void own_file_set_aside(const char *machine, const char *path, const struct diagnostics *faults,
                        const char *consequence);

/* Copies files of any size through a small buffer. */
#pragma once

#include "daemon/files/line_file.h"

/* Writes all that `descriptor` holds to `path`, with `splice` worked in unless that is NULL, and waits for the disk. It
 * refuses to take the disk's last room. After an error no file is left. */
bool copy_to_file(int descriptor, const struct splice *splice, const char *path, struct diagnostics *diagnostics);
/* The same from a path. */
bool copy_file(const char *from, const char *to, struct diagnostics *diagnostics);

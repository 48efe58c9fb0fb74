/* A period of a machine's samples as a CSV recording that `cutwatch replay` reads, made as it is being sent. */
#pragma once

#include <sys/types.h>

#include "daemon/archive/reader.h"

struct csv_export;

/* `tool_table` is the path of the machine's, or NULL. NULL after an error, and without one where the period has no
 * samples. */
struct csv_export *export_open(struct archive *archive, size_t machine, struct period period, const char *tool_table,
                               struct diagnostics *diagnostics);
/* Gives the next bytes, and returns their count: 0 at the end, and -1 after an error, which is logged. */
ssize_t export_read(struct csv_export *self, char *buffer, size_t size);
void export_close(struct csv_export *self);

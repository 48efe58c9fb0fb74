/* What an exported period carries besides its own samples, so that `replay` starts from what the daemon knew. What
 * cannot be read is left out, and `replay` says so. */
#pragma once

#include "daemon/archive/reader.h"
#include "daemon/recording/note_cells.h"
#include "daemon/recording/notes.h"

/* The samples from the last snapshot before that moment up to it. */
void lead_in_add_samples(struct note_cells *cells, struct archive *archive, size_t machine, double until_s);
/* `path` may be NULL. */
void lead_in_add_tools(struct note_cells *cells, const char *path);

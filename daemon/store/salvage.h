/* Copies the rows that can still be read out of a damaged database. */
#pragma once

#include "daemon/store/database.h"

/* Fills `draft`, a new database of the layout, from the file at `path`, if any. `survivor` is a connection that was
 * open before the damage, or NULL: it still reads a file that has been deleted, and has pages of one that has been
 * written over. False only where the draft cannot be written. */
bool salvage_rows(struct database *draft, const struct database_layout *layout, const char *path,
                  struct database *survivor, struct diagnostics *diagnostics);

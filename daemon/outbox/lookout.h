/* A thread that looks at each machine a few times a second, for the outbox: it posts the notices, and keeps what a
 * reminder says of the machine up to date. It also logs and posts the daemon's own troubles. */
#pragma once

#include "daemon/cell.h"

struct lookout;

/* NULL after an error. */
struct lookout *lookout_start(const struct cell *cell, struct diagnostics *diagnostics);
void lookout_stop(struct lookout *lookout);

/* For a thread that holds the cell: the machine at this index was running when its control fell silent, and still is
 * silent. */
bool lookout_has_lost(const struct lookout *lookout, size_t index);

/* The thread that tells the plant of this cell's machines and alarms: at a steady beat, and sooner after a change. */
#pragma once

#include "daemon/cell.h"

struct herald;

/* NULL after an error. It does nothing while the cell is in no plant. */
struct herald *herald_start(struct cell *cell, struct diagnostics *diagnostics);
/* Takes NULL. */
void herald_stop(struct herald *herald);

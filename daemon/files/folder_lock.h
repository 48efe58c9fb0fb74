/* Keeps a second cutwatch out of a data_dir. The lock is on the folder itself, so it holds under any path that leads
 * there and whatever becomes of the files inside. It writes nothing, and ends with the process. */
#pragma once

#include "core/base/diagnostics.h"

struct folder_lock;

/* Makes the folder where it is missing. NULL after an error, which names the process that holds the lock. A disk
 * that is full or failing gets only a warning, since the machines must still be watched. */
struct folder_lock *folder_lock_take(const char *folder, struct diagnostics *diagnostics);
void folder_lock_release(struct folder_lock *lock);

/* Waiting for another thread that may be stuck on the disk. */
#pragma once

#include <pthread.h>

#include "core/base/diagnostics.h"

/* Work on the disk that the caller can do without. */
struct disk_errand {
    void (*run)(void *job);
    void (*discard)(void *job);
    void *job; /* on the heap, with all that `run` uses */
};

/* Runs it on a thread of its own. True where it was done in time. Otherwise the job now belongs to that thread, which
 * discards it at its end. */
bool patience_run(struct disk_errand errand, double longest_wait_s);

/* Takes a lock that is held across the disk. False, after an error, where it has not come free in two seconds. */
bool patience_lock(pthread_mutex_t *mutex, struct diagnostics *diagnostics);

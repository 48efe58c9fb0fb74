/* Says in the log that the daemon's start or end is stuck. At those times nothing runs that could report a trouble. */
#pragma once

#include "daemon/thread.h"

struct overdue {
    const char *consequence;
    const char *data_dir;
    struct thread thread;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool has_ended;
};

/* Both texts must last until overdue_end(). Where there is no thread for it, nothing is said. */
void overdue_begin(struct overdue *overdue, const char *consequence, const char *data_dir);
void overdue_end(struct overdue *overdue);

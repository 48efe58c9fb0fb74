#include "daemon/overdue.h"

#include "daemon/clock.h"
#include "daemon/log.h"

static const double OVERDUE_S = 10;

static void *await_end(void *argument)
{
    struct overdue *overdue = argument;
    double deadline_s = clock_monotonic_s() + OVERDUE_S;
    pthread_mutex_lock(&overdue->lock);
    while (!overdue->has_ended && clock_wait_until(&overdue->ended, &overdue->lock, deadline_s))
        continue;
    if (!overdue->has_ended)
        log_warning(NULL, "%s after %.0f s; see whether the disk of %s answers", overdue->consequence, OVERDUE_S,
                    overdue->data_dir);
    pthread_mutex_unlock(&overdue->lock);
    return NULL;
}

void overdue_begin(struct overdue *overdue, const char *consequence, const char *data_dir)
{
    *overdue =
        (struct overdue){consequence, data_dir, .lock = PTHREAD_MUTEX_INITIALIZER, .ended = PTHREAD_COND_INITIALIZER};
    struct diagnostics ignored = {0};
    thread_start(&overdue->thread, "overdue", await_end, overdue, &ignored);
    diag_free(&ignored);
}

void overdue_end(struct overdue *overdue)
{
    pthread_mutex_lock(&overdue->lock);
    overdue->has_ended = true;
    pthread_cond_signal(&overdue->ended);
    pthread_mutex_unlock(&overdue->lock);
    thread_join(&overdue->thread);
}

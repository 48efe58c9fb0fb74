#include "daemon/patience.h"

#include "daemon/clock.h"

static const double LONGEST_WAIT_S = 2;
static const double TRY_EVERY_S = 0.005;

/* pthread_mutex_timedlock() would go by the clock that jumps. */
bool patience_lock(pthread_mutex_t *mutex, struct diagnostics *diagnostics)
{
    double deadline_s = clock_monotonic_s() + LONGEST_WAIT_S;
    while (pthread_mutex_trylock(mutex) != 0) {
        if (clock_monotonic_s() > deadline_s)
            return diag_error(diagnostics, NULL, 0, "the disk is busy, or does not answer");
        clock_sleep(TRY_EVERY_S);
    }
    return true;
}

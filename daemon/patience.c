#include "daemon/patience.h"

#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/thread.h"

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

/* Whichever of the two threads is the last to need it frees it. */
struct meeting {
    struct disk_errand errand;
    pthread_mutex_t lock;
    pthread_cond_t done;
    bool is_done;
    bool is_given_up;
};

static void *run_errand(void *argument)
{
    struct meeting *meeting = argument;
    meeting->errand.run(meeting->errand.job);
    pthread_mutex_lock(&meeting->lock);
    meeting->is_done = true;
    bool is_given_up = meeting->is_given_up;
    pthread_cond_signal(&meeting->done);
    pthread_mutex_unlock(&meeting->lock);
    if (is_given_up) {
        meeting->errand.discard(meeting->errand.job);
        free(meeting);
    }
    return NULL;
}

static bool await(struct meeting *meeting, struct thread *thread, double longest_wait_s)
{
    double deadline_s = clock_monotonic_s() + longest_wait_s;
    pthread_mutex_lock(&meeting->lock);
    while (!meeting->is_done && clock_wait_until(&meeting->done, &meeting->lock, deadline_s))
        continue;
    bool is_done = meeting->is_done;
    meeting->is_given_up = !is_done;
    pthread_mutex_unlock(&meeting->lock);
    if (is_done) {
        thread_join(thread);
        free(meeting);
    } else {
        pthread_detach(thread->handle);
    }
    return is_done;
}

bool patience_run(struct disk_errand errand, double longest_wait_s)
{
    struct meeting *meeting = malloc(sizeof *meeting);
    if (meeting)
        *meeting = (struct meeting){errand, .lock = PTHREAD_MUTEX_INITIALIZER, .done = PTHREAD_COND_INITIALIZER};
    struct thread thread = {0};
    struct diagnostics ignored = {0};
    if (meeting && thread_start(&thread, "errand", run_errand, meeting, &ignored))
        return await(meeting, &thread, longest_wait_s);
    diag_free(&ignored);
    free(meeting);
    errand.run(errand.job);
    return true;
}

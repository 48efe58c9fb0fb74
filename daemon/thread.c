#include "daemon/thread.h"

#include <sched.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    BACKGROUND_NICE = 10,
    URGENT_NICE = -10
};

bool thread_start(struct thread *thread, const char *name, void *(*run)(void *), void *argument,
                  struct diagnostics *diagnostics)
{
    int error = pthread_create(&thread->handle, NULL, run, argument);
    if (error != 0)
        return diag_error(diagnostics, NULL, 0, "cannot start the %s thread: %s", name, strerror(error));
    pthread_setname_np(thread->handle, name);
    thread->started = true;
    return true;
}

void thread_join(struct thread *thread)
{
    if (thread->started)
        pthread_join(thread->handle, NULL);
    thread->started = false;
}

bool thread_try_join(struct thread *thread)
{
    if (thread->started && pthread_tryjoin_np(thread->handle, NULL) == 0)
        thread->started = false;
    return !thread->started;
}

/* On Linux both settings belong to the thread. Where they are refused, the work merely competes on equal terms. */
void thread_lower_priority(void)
{
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    setpriority(PRIO_PROCESS, (id_t)gettid(), BACKGROUND_NICE);
}

void thread_raise_priority(void)
{
    setpriority(PRIO_PROCESS, (id_t)gettid(), URGENT_NICE);
}

/* A nice value counts only within a session or a control group, so another one's work can still go first. */
void thread_run_in_real_time(void)
{
    const struct sched_param lowest = {.sched_priority = sched_get_priority_min(SCHED_FIFO)};
    if (pthread_setschedparam(pthread_self(), SCHED_FIFO, &lowest) != 0)
        thread_raise_priority();
}

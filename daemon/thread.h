/* A named thread that remembers whether it was started, so that clean-up after a failed start is simple. */
#pragma once

#include <pthread.h>

#include "core/base/diagnostics.h"

/* Start from {0}. */
struct thread {
    pthread_t handle;
    bool started;
};

/* `name` shows in top and gdb, and has at most 15 characters. */
bool thread_start(struct thread *thread, const char *name, void *(*run)(void *), void *argument,
                  struct diagnostics *diagnostics);
/* Does nothing where the thread was never started. */
void thread_join(struct thread *thread);
/* The same without waiting. False while it still runs. */
bool thread_try_join(struct thread *thread);
/* Lets the calling thread give way to those that watch machines. */
void thread_lower_priority(void);
/* Puts the calling thread ahead of other programs, where the system allows it. */
void thread_raise_priority(void);
/* Lets the calling thread run the moment it wakes, where the system allows it. Only for one that never computes for
 * long, since nothing else gets its processor meanwhile. */
void thread_run_in_real_time(void);

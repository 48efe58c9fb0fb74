/* The daemon's clocks, and waiting on the one that never jumps. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* For time stamps. It jumps when the system's clock is set. */
double clock_unix_s(void);
/* For durations and deadlines. */
double clock_monotonic_s(void);
/* How far the system's clock has been set forward since the daemon started. It changes only with a jump. */
double clock_jumped_s(void);
/* Unix time without those jumps, for moments that are compared with time stamps from before the start. */
double clock_steady_s(void);

void clock_sleep(double duration_s);
/* pthread_cond_wait with a deadline on the monotonic clock, for any condition variable. False once it has passed. */
bool clock_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s);

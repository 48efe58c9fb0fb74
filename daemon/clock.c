#include "daemon/clock.h"

#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <time.h>

/* NTP's gradual corrections act on both clocks alike, so anything more than the error of reading them is a jump. */
static const double SMALLEST_JUMP_S = 0.1;
static const double LONGEST_READING_S = 0.01;

static pthread_once_t first_reading = PTHREAD_ONCE_INIT;
static double first_offset_s; /* from the monotonic clock to Unix time */
static _Atomic double jumped_s;

static double read_clock(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static struct timespec to_timespec(double time_s)
{
    const double far_future_s = 2e9; /* stands in for infinity, and fits any time_t */
    double whole_s;
    double fraction_s = modf(fmin(fmax(time_s, 0), far_future_s), &whole_s);
    return (struct timespec){.tv_sec = (time_t)whole_s, .tv_nsec = (long)(fraction_s * 1e9)};
}

double clock_unix_s(void)
{
    return read_clock(CLOCK_REALTIME);
}

double clock_monotonic_s(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

/* Read again where the thread was interrupted between the two clocks. */
static double read_offset_s(void)
{
    for (;;) {
        double before_s = clock_monotonic_s();
        double unix_s = clock_unix_s();
        if (clock_monotonic_s() - before_s < LONGEST_READING_S)
            return unix_s - before_s;
    }
}

static void take_first_reading(void)
{
    first_offset_s = read_offset_s();
}

double clock_jumped_s(void)
{
    pthread_once(&first_reading, take_first_reading);
    double known_s = jumped_s;
    double measured_s = read_offset_s() - first_offset_s;
    if (fabs(measured_s - known_s) < SMALLEST_JUMP_S)
        return known_s;
    return atomic_compare_exchange_strong(&jumped_s, &known_s, measured_s) ? measured_s : known_s;
}

double clock_steady_s(void)
{
    for (;;) {
        double before_s = clock_jumped_s();
        double unix_s = clock_unix_s();
        if (clock_jumped_s() == before_s)
            return unix_s - before_s;
    }
}

void clock_sleep(double duration_s)
{
    struct timespec deadline = to_timespec(clock_monotonic_s() + duration_s);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL) == EINTR)
        continue;
}

bool clock_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s)
{
    struct timespec deadline = to_timespec(deadline_s);
    return pthread_cond_clockwait(condition, mutex, CLOCK_MONOTONIC, &deadline) == 0;
}

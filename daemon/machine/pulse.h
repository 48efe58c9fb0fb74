/* Each machine's loop shows here that it still turns. The list belongs to the process, so whoever reads it needs no
 * configuration, no supervisor and no lock that a stuck loop could hold. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct pulse;

struct pulse_state {
    bool is_online;
    bool is_armed;
    bool is_in_cycle; /* running, or held in mid-program */
};

/* NULL when memory is short. */
struct pulse *pulse_new(const char *machine);
/* Takes no lock. `now_s` is on the monotonic clock. */
void pulse_beat(struct pulse *pulse, double now_s, struct pulse_state state);
void pulse_free(struct pulse *pulse);

/* Start from {0}, and free `slowest`. */
struct pulse_census {
    size_t machine_count;
    size_t online_count;
    size_t armed_count;
    size_t in_cycle_count;
    double oldest_beat_s; /* infinity where there is no machine */
    char *slowest;        /* the machine of that beat, or NULL */
};

void pulse_take_census(struct pulse_census *census);

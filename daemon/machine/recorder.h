/* Puts a machine's alarms on record, each with its place and the samples around it. Nothing here waits for a disk. */
#pragma once

#include "daemon/machine/history.h"

/* An alarm whose later samples are still to come. */
struct open_window {
    int64_t id;
    double alarm_unix_s;
    double clock_jumped_s; /* at that time */
    double due_s;
    bool has_control_alarm;
};

/* Set the first three, and start the rest from 0. */
struct recorder {
    const char *machine;
    struct store *store;
    struct history *history;

    /* Where the machine last was, for alarms that have no place of their own. */
    char *program;
    long line;
    int tool;
    double progress;
    char *job_id;
    char *job_revision;
    char *job_file;
    char *control_alarm; /* "" while the control has none, and NULL where it does not tell */

    struct alarm held_for; /* the latest alarm that called for a hold; it owns its message */
    uint64_t alarm_counts[ALARM_KIND_COUNT];
    struct open_window *windows;
    size_t window_count;
    size_t window_capacity;
};

/* Both return the alarm's id, or 0 when memory is short. */
int64_t recorder_add(struct recorder *recorder, const struct alarm *alarm, enum stop_outcome stop);
/* For the daemon's own alarms. */
int64_t recorder_raise(struct recorder *recorder, enum alarm_kind kind, enum alarm_level level, enum stop_outcome stop,
                       const char *format, ...) PRINTF_LIKE(5, 6);

/* Makes it `held_for`, which recorder_add() does by itself. */
void recorder_note_hold(struct recorder *recorder, const struct alarm *alarm);

void recorder_tick(struct recorder *recorder, double now_s);
/* Stores the samples that there are for every open alarm, and frees what the recorder holds. */
void recorder_finish(struct recorder *recorder);

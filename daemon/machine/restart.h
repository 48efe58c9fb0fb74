/* Carries a machine over from one run of the daemon to the next, however the first one ends. */
#pragma once

#include "daemon/machine/aftermath.h"

/* What must reach the disk at once when it changes. */
struct stop_summary {
    uint64_t alarm_count;
    int64_t stopped_by;
    enum stop_outcome outcome;
    bool is_pressed[2];
    int sister_state;
};

/* Start from {0}. */
struct restart {
    char *path;
    struct aftermath aftermath;

    /* The time without watching, until it has been told of or has proved harmless. */
    bool is_gap_open;
    bool was_in_cycle;
    bool was_killed;
    double gap_s;
    double begun_s;

    /* As last saved. */
    struct stop_summary stop;
    unsigned long memory_revision;
    uint64_t sample_count;
    bool in_cycle;
    double saved_s;
    double saved_source_s;
};

struct supervisor;

/* Reads the disk, so call it before the machine's thread starts, once the watcher has its memory and the stopper its
 * links. A file that cannot be used is logged and set aside. False only when memory is short. */
bool restart_load(struct supervisor *self);
/* These two are for the machine's thread, and leave the writing to the scribe. */
void restart_attend(struct supervisor *self, double now_s);
void restart_save_at_end(struct supervisor *self);

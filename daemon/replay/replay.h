/* Runs a watcher over a recording, and keeps what came of it. */
#pragma once

#include <stdio.h>

#include "adapters/source.h"
#include "daemon/replay/jobs.h"

/* Set the first group, and start the rest from 0. */
struct replay {
    struct watcher *watcher;
    struct replay_jobs *jobs; /* or NULL, for a watcher that is left on its plan and is given no notes */
    bool ignores_notes;       /* of an exported recording */
    FILE *trace;              /* or NULL */
    const char *trace_path;

    struct alarm *alarms; /* which own their messages */
    size_t alarm_count;
    size_t alarm_capacity;
    size_t sample_count;
    size_t placed_count;
    size_t load_count;
    bool daemon_had_no_plan;             /* by the notes, in all of the period */
    size_t basis_counts[BASIS_NONE + 1]; /* of the samples with the spindle turning */
};

bool replay_run(struct replay *replay, const char *path, const struct signal_choice *choices, size_t choice_count,
                struct diagnostics *diagnostics);
void replay_free(struct replay *replay);

/* Both append the result to `out`, and are false when memory is short. */
bool replay_to_json(const struct replay *replay, struct text *out);
bool replay_to_summary(const struct replay *replay, struct text *out);

/* Pings an outside service while the monitoring works. That service raises the alarm which a dead cutwatch cannot. */
#pragma once

#include "daemon/outbox/lookout.h"

struct deadman;

/* For a configuration that has a [deadman]. The lookout must outlive it. NULL after an error. */
struct deadman *deadman_start(const struct deadman_config *config, const struct cell *cell,
                              const struct lookout *lookout, struct diagnostics *diagnostics);
void deadman_stop(struct deadman *deadman);

struct deadman_state {
    double last_ping_s; /* Unix seconds; NaN where none has been answered since the start */
    char *withheld;     /* why no ping is sent, or NULL */
    char *error;        /* why the last one failed, or NULL */
};

struct deadman_state deadman_state(struct deadman *deadman);
void deadman_state_free(struct deadman_state *state);

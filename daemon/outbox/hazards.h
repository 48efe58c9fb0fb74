/* The troubles that no part meets in its own work, and that the lookout therefore looks for. */
#pragma once

#include "daemon/machine/status.h"

/* A jump of the computer's clock, and host names that cannot be found. One thread at a time. */
void hazards_look(void);

/* Start from {0}. */
struct stop_hazard {
    bool is_failing;
    double failing_since_s;
};

/* An armed machine that is in contact, and whose stop is not. `now_s` is on the monotonic clock. */
void hazards_look_at_stop(struct stop_hazard *hazard, const struct machine_status *status, double now_s);
/* For a machine that is no longer watched. */
void hazards_forget_stop(const char *machine);

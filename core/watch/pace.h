/* The watcher's own clock, which only runs forward, and how often the source really has news. */
#pragma once

#include "core/sample.h"

/* Beyond this the length of a silence makes no difference, and a wild time stamp must not spoil the clock. */
#define PACE_LONGEST_STEP_S 3600.0

struct pace {
    double now_s;
    double step_s;       /* since the previous sample */
    double usual_step_s; /* of samples that bring news */
    bool after_gap;      /* samples were lost just before this one, or the source's clock jumped */

    bool load_changed;
    double load_fall_pct;   /* with this sample */
    double load_interval_s; /* a source may refresh its load less often than it sends samples */

    double last_time_s;
    double last_load_pct;
    double load_changed_at_s;
};

struct pace pace_start(void);
void pace_step(struct pace *pace, const struct sample *sample);

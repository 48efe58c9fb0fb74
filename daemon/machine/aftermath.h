/* What a daemon that ended in the middle of a stop has left undone: a hold that waited, one that was not seen to work,
 * or a stop that is still pressed. docs/restarts.md has the rules. No hold is ever sent twice from here. */
#pragma once

#include "daemon/machine/stopper.h"

/* Set the first group, and start the rest from 0. */
struct aftermath {
    enum stop_outcome outcome; /* of the recorder's `held_for` while that is open: waiting or sent. Else none */
    bool was_pressed[2];       /* the stop and the fallback, as last recorded */
    bool may_be_unrecorded;    /* the daemon was killed, perhaps just as it pressed */
    bool has_cause;            /* an alarm or an operator is known to have called for a hold */

    int64_t id; /* of that alarm */
    bool is_examined[2];
    bool has_adopted;
    double begun_s;
    double heard_s; /* when the first sample came, or 0 */
    struct vec3 rest_mm;
    bool is_over;
};

/* Before the first sample. Gives the stopper the hold for wear that is still owed. */
void aftermath_begin(struct aftermath *aftermath, struct stopper *stopper, double now_s);
/* Call it often. `sample` is the latest, or NULL while none arrive. */
void aftermath_step(struct aftermath *aftermath, struct stopper *stopper, struct watcher *watcher,
                    const struct sample *sample, double now_s);
/* The stop, or with `is_fallback` that one, is pressed or may still be. */
bool aftermath_is_pressed(const struct aftermath *aftermath, const struct stopper *stopper, bool is_fallback);

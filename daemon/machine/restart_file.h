/* DATA_DIR/machines/NAME/restart.bin: one line of JSON about the machine and its stop, and then the watcher's snapshot.
 */
#pragma once

#include "daemon/alarm_json.h"
#include "daemon/machine/sister.h"

struct restart_record {
    double saved_unix_s;
    bool ended_cleanly;
    bool in_cycle;
    uint64_t learned_hash; /* of learned.txt as it was last saved, or 0 */

    int64_t stopped_by;
    bool is_pressed[2]; /* the stop and the fallback */
    bool only_inhibits;
    struct sister_call sister;
    /* The alarm whose hold is STOP_WAITING or STOP_SENT. Its id, kind, line, tool and message are kept. */
    enum stop_outcome outcome;
    struct alarm held_for;
};

/* Appends the line. False when memory is short. */
bool restart_record_write(const struct restart_record *record, struct text *out);
/* Returns the size of the line, or 0 after an error. The caller frees the alarm's message either way. */
size_t restart_record_read(struct restart_record *record, const char *path, const struct text *bytes,
                           struct diagnostics *diagnostics);

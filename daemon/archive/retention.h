/* Deletes the archive's oldest files: samples first, so that the trend outlives them. */
#pragma once

#include <stdint.h>

#include "core/base/diagnostics.h"

struct retention {
    uint64_t most_bytes;
    /* Days on which something was stored, besides the latest. A wrong clock thus cannot make everything old. */
    int sample_days;
    int trend_days;
    /* So much should be freed on a disk that is nearly full, as far as samples older than two days allow. */
    uint64_t wanted_bytes;
    /* Unix seconds. That day's files count as the latest, also where the clock was set back behind others. */
    double now_s;
};

/* `root` holds a folder for each machine, also for those that are no longer watched. Files of other names are neither
 * counted nor touched. Sets `bytes` to the size of what is left. */
bool retention_apply(const char *root, const struct retention *retention, uint64_t *bytes,
                     struct diagnostics *diagnostics);

/* Keeps what a machine's watcher has learned in DATA_DIR/machines/NAME/. */
#pragma once

#include "daemon/machine/memory_part.h"
#include "daemon/machine/scribe.h"

/* Start from {0}. */
struct memory_files {
    const char *machine;
    char *paths[MEMORY_PART_COUNT];
    unsigned long saved_revisions[MEMORY_PART_COUNT];
    double saved_s;
    uint64_t learned_hash; /* of the first part, as it was last read or saved; 0 where there is none */
};

/* Reads the disk, so call it before the machine's thread starts. A damaged file is logged and set aside, and the
 * watcher learns afresh. False only when memory is short. */
bool memory_files_load(struct memory_files *files, const char *data_dir, const char *machine, struct watcher *watcher);
/* Hands anything new to the scribe, at most every few seconds. A `now_s` of INFINITY saves it at once. */
void memory_files_save(struct memory_files *files, const struct watcher *watcher, struct scribe *scribe, double now_s);
void memory_files_free(struct memory_files *files);

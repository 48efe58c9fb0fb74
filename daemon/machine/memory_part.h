/* The files in which a watcher's memory is kept. */
#pragma once

#include "core/watch/watcher.h"

struct memory_part {
    const char *file_name;
    unsigned long (*revision)(const struct watcher *watcher);
    bool (*save)(const struct watcher *watcher, struct text *out);
    bool (*load)(struct watcher *watcher, const char *file, const struct text *bytes, struct diagnostics *diagnostics);
};

enum {
    MEMORY_PART_COUNT = 2
};

extern const struct memory_part memory_parts[MEMORY_PART_COUNT];

/* A file that does not exist is no error. `hash`, which may be NULL, gets that of a file that was read. */
bool memory_part_read(const struct memory_part *part, const char *path, struct watcher *watcher, uint64_t *hash,
                      struct diagnostics *diagnostics);

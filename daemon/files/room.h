/* The room on a disk, and how much of it is left for alarms, which matter most. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Both are NaN where the system does not say. */
struct room {
    double free_bytes;
    double size_bytes;
};

/* Of the disk that holds `path`. */
struct room room_of(const char *path);

/* What stored samples leave free. It is more than other files leave, so that samples never crowd those out. */
double room_left_by_samples_bytes(struct room room);

/* Whether the disk of `path` can take a file of this size. Where the system does not say, the write will show. */
bool room_suffices(const char *path, uint64_t size_bytes);

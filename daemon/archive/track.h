/* One machine's samples on their way to the disk. Any thread may call, and the lock is never held across the disk. */
#pragma once

#include "core/watch/watcher.h"
#include "daemon/archive/block.h"

enum {
    /* A block ends at each multiple of this, and with an alarm. A crash loses what is still open. Shorter blocks pack
     * less well, and wear the disk more. */
    TRACK_OPEN_S = 20
};

struct track;

/* Past `most_waiting_bytes` the oldest blocks are dropped. `run` labels them. NULL when memory is short. */
struct track *track_new(uint32_t run, size_t most_waiting_bytes);
void track_free(struct track *track);

void track_add(struct track *track, double unix_s, const struct sample *sample, const struct verdict *verdict);
/* `notes` may be NULL. */
void track_add_noted(struct track *track, double unix_s, const struct sample *sample, const struct verdict *verdict,
                     const char *notes);
/* Ends the block that is being filled, if it was begun at least `age_s` ago. */
void track_seal(struct track *track, double age_s);

/* Copies the oldest block that has been ended. False where there is none, or no memory. */
bool track_copy_oldest(struct track *track, struct block *block);
/* The block is on the disk. */
void track_release(struct track *track, uint32_t serial);

/* Start from {0}. */
struct track_copy {
    struct block *blocks;
    size_t count;
    /* Blocks of this run, from this serial on, are among those or were begun later. */
    uint32_t run;
    uint32_t first_serial;
};

/* Copies what has not been released, as far as it lies between these minutes. False when memory is short. */
bool track_copy(struct track *track, uint32_t first_minute, uint32_t last_minute, struct track_copy *copy);
void track_copy_free(struct track_copy *copy);

struct track_backlog {
    size_t waiting_count; /* samples in blocks that have been ended */
    uint64_t lost_count;
    double oldest_wait_s;
};

struct track_backlog track_backlog(struct track *track);

/* Notes down, for the stored samples, what `replay` needs in order to judge them as this machine's watcher does. It is
 * the machine's thread's own. */
#pragma once

#include "daemon/machine/follower.h"

struct note_taker {
    struct watcher *watcher;
    const struct follower *follower;
    struct text notes; /* for the next sample */
    bool has_snapshot; /* among those */
    unsigned long noted_changes;
    bool is_on_new_plan; /* since the last snapshot */
    uint64_t sample_count;
    double source_s;
    double ticked_s;
    double age_s; /* of the last snapshot */
    double credit_bytes;
};

/* Both must outlive it. It begins with a snapshot. */
struct note_taker note_taker_new(struct watcher *watcher, const struct follower *follower);
void note_taker_free(struct note_taker *taker);

/* The watcher has been changed in a way that no note describes, such as its limits. */
void note_taker_start_over(struct note_taker *taker);
void note_taker_renew(struct note_taker *taker, int tool);
/* Call it often, between samples. */
void note_taker_tick(struct note_taker *taker, double now_s);
/* Once for each sample that the watcher has been given: its notes, for the caller to free, or NULL. */
char *note_taker_take(struct note_taker *taker, const struct sample *sample);

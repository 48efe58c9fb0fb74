#include "daemon/machine/note_taker.h"

#include "core/base/numbers.h"
#include "daemon/recording/notes.h"

/* An export carries all samples since the last snapshot, and this bounds how many those are. */
static const double SNAPSHOT_INTERVAL_S = 600;
/* A faster source has snapshots more often, in step with its samples. */
static const double SHORTEST_STEP_S = 0.1;
/* That is 3.5 MB of text in a day, which takes about 2 MB on the disk. Large snapshots come less often. */
static const double CREDIT_BYTES_PER_S = 40;
static const double MOST_CREDIT_BYTES = 200e3;
/* Kept for a change of job, so that replaying one needs no other. */
static const double RESERVE_BYTES = 100e3;
/* Of notes that wait for a source that stays silent. */
static const size_t MOST_WAITING_BYTES = 1 << 20;

static void add_snapshot(struct note_taker *taker, bool is_start)
{
    size_t size = taker->notes.size;
    notes_add_snapshot(&taker->notes, taker->watcher, &taker->follower->match, is_start, taker->sample_count);
    taker->credit_bytes -= (double)(taker->notes.size - size);
    taker->has_snapshot = true;
    taker->is_on_new_plan = false;
    taker->age_s = 0;
}

void note_taker_start_over(struct note_taker *taker)
{
    text_free(&taker->notes);
    taker->noted_changes = taker->follower->change_count;
    add_snapshot(taker, true);
}

struct note_taker note_taker_new(struct watcher *watcher, const struct follower *follower)
{
    struct note_taker taker = {
        .watcher = watcher, .follower = follower, .source_s = NAN, .ticked_s = NAN, .credit_bytes = MOST_CREDIT_BYTES};
    note_taker_start_over(&taker);
    return taker;
}

void note_taker_free(struct note_taker *taker)
{
    text_free(&taker->notes);
}

static void note_plan(struct note_taker *taker)
{
    if (taker->noted_changes == taker->follower->change_count)
        return;
    taker->noted_changes = taker->follower->change_count;
    taker->is_on_new_plan = true;
    notes_add_follow(&taker->notes, &taker->follower->match);
}

void note_taker_renew(struct note_taker *taker, int tool)
{
    note_plan(taker);
    notes_add_renewal(&taker->notes, tool);
}

static void pass_time(struct note_taker *taker, double seconds)
{
    taker->age_s += seconds;
    taker->credit_bytes = smaller(taker->credit_bytes + CREDIT_BYTES_PER_S * seconds, MOST_CREDIT_BYTES);
}

void note_taker_tick(struct note_taker *taker, double now_s)
{
    note_plan(taker);
    /* So that the first sample after a long silence needs none from before it. */
    if (now_s - taker->ticked_s >= SNAPSHOT_INTERVAL_S)
        pass_time(taker, now_s - taker->ticked_s);
    if (!(now_s - taker->ticked_s < SNAPSHOT_INTERVAL_S))
        taker->ticked_s = now_s;
    bool is_due = taker->is_on_new_plan ? taker->credit_bytes > 0
                                        : taker->age_s >= SNAPSHOT_INTERVAL_S && taker->credit_bytes > RESERVE_BYTES;
    if (taker->notes.failed || taker->notes.size > MOST_WAITING_BYTES)
        note_taker_start_over(taker);
    else if (is_due && !taker->has_snapshot)
        add_snapshot(taker, false);
}

char *note_taker_take(struct note_taker *taker, const struct sample *sample)
{
    note_plan(taker);
    double step_s = sample->time_s - taker->source_s;
    pass_time(taker, step_s > SHORTEST_STEP_S && step_s < SNAPSHOT_INTERVAL_S ? step_s : SHORTEST_STEP_S);
    taker->source_s = sample->time_s;
    taker->ticked_s = NAN;
    taker->sample_count++;
    if (taker->notes.failed)
        return NULL;
    char *notes = taker->notes.bytes;
    taker->notes = (struct text){0};
    taker->has_snapshot = false;
    return notes;
}

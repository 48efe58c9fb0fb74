/* A machine's samples of the last few minutes, for charts and for the record of an alarm. One thread adds; any reads.
 */
#pragma once

#include "daemon/store/store.h"

enum {
    HISTORY_SAMPLES = 3000
};

struct history;

/* NULL when memory is short. */
struct history *history_new(void);
void history_free(struct history *history);

/* Of samples that come faster than 20 a second, the one with the highest load is kept. Its time is that of
 * clock_steady_s(), and reading gives Unix times, so that a jump of the clock leaves no gap. */
void history_add(struct history *history, const struct alarm_sample *sample);
/* Makes a sample that is being held back for that reason visible. */
void history_flush(struct history *history);

/* Counts the samples that were ever kept. */
uint64_t history_end(struct history *history);
/* Copies the samples from number `*cursor` on that are later than `after_s`, and moves the cursor to the end. The
 * caller frees the result, which is NULL when memory is short. */
struct alarm_sample *history_read(struct history *history, uint64_t *cursor, double after_s, size_t *count);

#include "daemon/archive/track.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "daemon/archive/row.h"
#include "daemon/clock.h"

/* A control whose alarm text changes with every sample must not make a block grow without bound. */
static const size_t MOST_WORD_BYTES = 64 * 1024;

/* A step back of up to this is the source's jitter, and no setting of the clock. */
static const double MOST_JITTER_S = 2;

struct waiting_block {
    STAILQ_ENTRY(waiting_block) next;
    struct block block;
    size_t row_count;
    double sealed_s;
};

struct track {
    pthread_mutex_t lock;
    size_t most_waiting_bytes;

    struct table_writer writer;
    struct block_label label;
    int part_of_minute;
    double begun_s;
    double latest_unix_s;         /* only the machine's thread uses it */
    double row[ROW_COLUMN_COUNT]; /* the latest */

    STAILQ_HEAD(, waiting_block) waiting;
    size_t block_count;
    size_t waiting_bytes;
    size_t waiting_rows;
    uint64_t lost_count;
};

struct track *track_new(uint32_t run, size_t most_waiting_bytes)
{
    struct track *track = calloc(1, sizeof *track);
    if (!track)
        return NULL;
    pthread_mutex_init(&track->lock, NULL);
    track->most_waiting_bytes = most_waiting_bytes;
    track->writer.layout = &ROW_LAYOUT;
    track->label.run = run;
    STAILQ_INIT(&track->waiting);
    return track;
}

static size_t memory_of(const struct waiting_block *waiting)
{
    return sizeof *waiting + waiting->block.table.capacity;
}

static void remove_oldest(struct track *track)
{
    struct waiting_block *oldest = STAILQ_FIRST(&track->waiting);
    STAILQ_REMOVE_HEAD(&track->waiting, next);
    track->block_count--;
    track->waiting_bytes -= memory_of(oldest);
    track->waiting_rows -= oldest->row_count;
    text_free(&oldest->block.table);
    free(oldest);
}

void track_free(struct track *track)
{
    if (!track)
        return;
    while (!STAILQ_EMPTY(&track->waiting))
        remove_oldest(track);
    table_free(&track->writer);
    free(track);
}

static bool queue_block(struct track *track)
{
    struct waiting_block *waiting = calloc(1, sizeof *waiting);
    if (!waiting)
        return false;
    if (!table_pack(&track->writer, &waiting->block.table)) {
        text_free(&waiting->block.table);
        free(waiting);
        return false;
    }
    waiting->block.label = track->label;
    waiting->row_count = track->writer.row_count;
    waiting->sealed_s = clock_monotonic_s();
    STAILQ_INSERT_TAIL(&track->waiting, waiting, next);
    track->block_count++;
    track->waiting_bytes += memory_of(waiting);
    track->waiting_rows += waiting->row_count;
    return true;
}

static void seal(struct track *track)
{
    if (track->writer.row_count == 0)
        return;
    /* Room is made first, so that the newest block is always kept, whatever its size. */
    while (track->waiting_bytes > track->most_waiting_bytes && !STAILQ_EMPTY(&track->waiting)) {
        track->lost_count += STAILQ_FIRST(&track->waiting)->row_count;
        remove_oldest(track);
    }
    if (queue_block(track)) {
        table_clear(&track->writer);
    } else {
        track->lost_count += track->writer.row_count;
        table_free(&track->writer);
    }
    track->label.serial++;
}

void track_add(struct track *track, double unix_s, const struct sample *sample, const struct verdict *verdict)
{
    track_add_noted(track, unix_s, sample, verdict, NULL);
}

/* With times that never step back, a period is an unbroken run of rows, and so replays as the watcher had it. */
static double time_in_order(struct track *track, double unix_s)
{
    if (unix_s >= track->latest_unix_s || unix_s < track->latest_unix_s - MOST_JITTER_S)
        track->latest_unix_s = unix_s;
    return track->latest_unix_s;
}

static void fill_in_order(double *row, double unix_s, const struct sample *sample, const struct verdict *verdict)
{
    double before_s = row_unix_s(row);
    row_fill(row, unix_s, sample, verdict);
    row[ROW_CLOCK_OFFSET] = round(row[ROW_CLOCK_OFFSET] * 1000) / 1000;
    double rounded_back_s = before_s - row_unix_s(row);
    if (rounded_back_s > 0 && rounded_back_s < 0.0015)
        row[ROW_CLOCK_OFFSET] += 0.001;
}

void track_add_noted(struct track *track, double unix_s, const struct sample *sample, const struct verdict *verdict,
                     const char *notes)
{
    if (!(unix_s >= 0 && unix_s / BLOCK_SPAN_S < UINT32_MAX))
        return;
    unix_s = time_in_order(track, unix_s);
    uint32_t minute = (uint32_t)(unix_s / BLOCK_SPAN_S);
    struct table_writer *writer = &track->writer;
    double *row = track->row;
    pthread_mutex_lock(&track->lock);
    int part = (int)(fmod(unix_s, BLOCK_SPAN_S) / TRACK_OPEN_S);
    if (minute != track->label.minute || part != track->part_of_minute || writer->row_count == TABLE_MAX_ROWS ||
        writer->words.size > MOST_WORD_BYTES)
        seal(track);
    if (writer->row_count == 0) {
        track->label.minute = minute;
        track->part_of_minute = part;
        track->begun_s = clock_monotonic_s();
        row[ROW_PROGRAM] = row[ROW_CONTROL_ALARM] = NAN;
    }
    row[ROW_PROGRAM] = table_add_word(writer, sample->program, row[ROW_PROGRAM]);
    row[ROW_CONTROL_ALARM] = table_add_word(writer, sample->control_alarm, row[ROW_CONTROL_ALARM]);
    row[ROW_NOTES] = table_add_word(writer, notes, NAN);
    fill_in_order(row, unix_s, sample, verdict);
    table_add_row(writer, row);
    if (verdict->alarm_count > 0)
        seal(track);
    pthread_mutex_unlock(&track->lock);
}

void track_seal(struct track *track, double age_s)
{
    pthread_mutex_lock(&track->lock);
    if (clock_monotonic_s() - track->begun_s >= age_s)
        seal(track);
    pthread_mutex_unlock(&track->lock);
}

static bool copy_block(struct block *copy, const struct block *block)
{
    copy->label = block->label;
    text_clear(&copy->table);
    return text_append(&copy->table, block->table.bytes, block->table.size);
}

bool track_copy_oldest(struct track *track, struct block *block)
{
    pthread_mutex_lock(&track->lock);
    bool ok = !STAILQ_EMPTY(&track->waiting) && copy_block(block, &STAILQ_FIRST(&track->waiting)->block);
    pthread_mutex_unlock(&track->lock);
    return ok;
}

void track_release(struct track *track, uint32_t serial)
{
    pthread_mutex_lock(&track->lock);
    if (!STAILQ_EMPTY(&track->waiting) && STAILQ_FIRST(&track->waiting)->block.label.serial == serial)
        remove_oldest(track);
    pthread_mutex_unlock(&track->lock);
}

bool track_copy(struct track *track, uint32_t first_minute, uint32_t last_minute, struct track_copy *copy)
{
    pthread_mutex_lock(&track->lock);
    const struct waiting_block *waiting = STAILQ_FIRST(&track->waiting);
    *copy = (struct track_copy){.blocks = calloc(track->block_count + 1, sizeof *copy->blocks),
                                .run = track->label.run,
                                .first_serial = waiting ? waiting->block.label.serial : track->label.serial};
    bool ok = copy->blocks != NULL;
    for (; ok && waiting; waiting = STAILQ_NEXT(waiting, next))
        if (waiting->block.label.minute >= first_minute && waiting->block.label.minute <= last_minute)
            ok = copy_block(&copy->blocks[copy->count++], &waiting->block);
    if (ok && track->label.minute >= first_minute && track->label.minute <= last_minute)
        ok = table_pack(&track->writer, &copy->blocks[copy->count++].table);
    pthread_mutex_unlock(&track->lock);
    return ok;
}

void track_copy_free(struct track_copy *copy)
{
    for (size_t i = 0; i < copy->count; i++)
        text_free(&copy->blocks[i].table);
    free(copy->blocks);
    *copy = (struct track_copy){0};
}

struct track_backlog track_backlog(struct track *track)
{
    pthread_mutex_lock(&track->lock);
    const struct waiting_block *oldest = STAILQ_FIRST(&track->waiting);
    struct track_backlog backlog = {track->waiting_rows, track->lost_count,
                                    oldest ? clock_monotonic_s() - oldest->sealed_s : 0};
    pthread_mutex_unlock(&track->lock);
    return backlog;
}

#include "daemon/machine/history.h"

#include <math.h>
#include <pthread.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"

static const double STEP_S = 0.05;

enum {
    BYTES_BEFORE_READINGS = offsetof(struct alarm_sample, readings)
};

struct history {
    struct alarm_sample held;
    bool is_holding;
    double step; /* the number of the step in which the last sample was kept */

    pthread_mutex_t lock;
    uint64_t end;
    unsigned char ring[HISTORY_SAMPLES][BYTES_BEFORE_READINGS];
    /* A further signal gets a ring of its own when it first appears, so that the others cost nothing. */
    float *reading_rings[READING_COUNT];
};

struct history *history_new(void)
{
    struct history *history = calloc(1, sizeof *history);
    if (history) {
        pthread_mutex_init(&history->lock, NULL);
        history->step = NAN;
        /* Takes the pages now, so that the daemon is from its start as large as it will be. */
        explicit_bzero(history->ring, sizeof history->ring);
    }
    return history;
}

void history_free(struct history *history)
{
    for (int reading = 0; history && reading < READING_COUNT; reading++)
        free(history->reading_rings[reading]);
    free(history);
}

/* NULL when memory is short, and the signal then goes unrecorded. */
static float *new_reading_ring(void)
{
    float *ring = malloc(HISTORY_SAMPLES * sizeof *ring);
    for (size_t slot = 0; ring && slot < HISTORY_SAMPLES; slot++)
        ring[slot] = NAN;
    return ring;
}

static void write_slot(struct history *history, size_t slot, const struct alarm_sample *sample)
{
    memcpy(history->ring[slot], sample, BYTES_BEFORE_READINGS);
    for (int reading = 0; reading < READING_COUNT; reading++) {
        double value = readings_get(&sample->readings, reading);
        if (!history->reading_rings[reading] && !isnan(value))
            history->reading_rings[reading] = new_reading_ring();
        if (history->reading_rings[reading])
            history->reading_rings[reading][slot] = (float)value;
    }
}

/* False, with the sample half read, where it is not later than `after_s`. */
static bool read_slot(const struct history *history, size_t slot, double after_s, struct alarm_sample *sample)
{
    memcpy(sample, history->ring[slot], BYTES_BEFORE_READINGS);
    if (!(sample->time_s > after_s))
        return false;
    sample->readings = (struct readings){0};
    for (int reading = 0; reading < READING_COUNT; reading++)
        if (history->reading_rings[reading])
            readings_set(&sample->readings, reading, history->reading_rings[reading][slot]);
    return true;
}

void history_flush(struct history *history)
{
    if (!history->is_holding)
        return;
    history->is_holding = false;
    pthread_mutex_lock(&history->lock);
    write_slot(history, history->end++ % HISTORY_SAMPLES, &history->held);
    pthread_mutex_unlock(&history->lock);
}

void history_add(struct history *history, const struct alarm_sample *sample)
{
    if (!history->is_holding || !(history->held.load_pct > sample->load_pct))
        history->held = *sample;
    history->is_holding = true;
    double step = floor(sample->time_s / STEP_S);
    if (step != history->step) {
        history->step = step;
        history_flush(history);
    }
}

uint64_t history_end(struct history *history)
{
    pthread_mutex_lock(&history->lock);
    uint64_t end = history->end;
    pthread_mutex_unlock(&history->lock);
    return end;
}

struct alarm_sample *history_read(struct history *history, uint64_t *cursor, double after_s, size_t *count)
{
    uint64_t end = history_end(history);
    size_t most = end - *cursor < HISTORY_SAMPLES ? end - *cursor : HISTORY_SAMPLES;
    struct alarm_sample *samples = malloc((most + 1) * sizeof *samples);
    *count = 0;
    if (!samples)
        return NULL;
    double jumped_s = clock_jumped_s();
    pthread_mutex_lock(&history->lock);
    for (uint64_t at = end - most; at < end; at++)
        if (history->end - at <= HISTORY_SAMPLES &&
            read_slot(history, at % HISTORY_SAMPLES, after_s - jumped_s, &samples[*count]))
            samples[(*count)++].time_s += jumped_s;
    pthread_mutex_unlock(&history->lock);
    *cursor = end;
    return samples;
}

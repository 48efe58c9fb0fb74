#include "daemon/machine/footprints.h"

#include <stdbool.h>

#include "core/base/numbers.h"

/* A print is one word, so that it is never read half written: its walk, its number, and the load plus one step. */
enum {
    LOAD_BITS = 16,
    WALK_SHIFT = 48,
    LOAD_MASK = (1 << LOAD_BITS) - 1,
    STEPS_PER_PCT = 10
};

/* A longer step than this is a jump, and not the gap between two samples. */
static const double LONGEST_STEP_S = 5;

static uint64_t number_of(double clock_s)
{
    return (uint64_t)clamp(clock_s / FOOTPRINT_S, 0, UINT32_MAX);
}

static uint64_t label_of(const struct footprints *footprints, uint64_t number)
{
    return (uint64_t)footprints->walk << WALK_SHIFT | number << LOAD_BITS;
}

/* 0 where there is no such print. */
static uint64_t steps_of(const struct footprints *footprints, uint64_t number)
{
    uint64_t print = footprints->prints[number % FOOTPRINT_COUNT];
    return (print & ~(uint64_t)LOAD_MASK) == label_of(footprints, number) ? print & LOAD_MASK : 0;
}

void footprints_clear(struct footprints *footprints)
{
    footprints->walk++;
    footprints->last_s = 0;
}

void footprints_add(struct footprints *footprints, double clock_s, double load_pct)
{
    if (isnan(clock_s))
        return;
    double step_s = clock_s - footprints->last_s;
    if (step_s < -LONGEST_STEP_S)
        footprints->walk++;
    uint64_t last = number_of(clock_s);
    bool has_gap = step_s > 0 && step_s <= LONGEST_STEP_S && number_of(footprints->last_s) < last;
    uint64_t first = has_gap ? number_of(footprints->last_s) + 1 : last;
    uint64_t steps = isnan(load_pct) ? 0 : 1 + (uint64_t)clamp(round(load_pct * STEPS_PER_PCT), 0, LOAD_MASK - 1);
    for (uint64_t number = first; number <= last; number++)
        if (steps > steps_of(footprints, number))
            footprints->prints[number % FOOTPRINT_COUNT] = label_of(footprints, number) | steps;
    footprints->last_s = clock_s;
}

void footprints_copy(struct footprints *copy, const struct footprints *footprints)
{
    atomic_init(&copy->last_s, footprints->last_s);
    atomic_init(&copy->walk, footprints->walk);
    for (int i = 0; i < FOOTPRINT_COUNT; i++)
        atomic_init(&copy->prints[i], footprints->prints[i]);
}

double footprints_load_pct(const struct footprints *footprints, double from_s, double to_s)
{
    uint64_t first = number_of(from_s);
    uint64_t last = number_of(to_s);
    uint64_t most = 0;
    for (uint64_t number = first; number <= last && number - first < FOOTPRINT_COUNT; number++) {
        uint64_t steps = steps_of(footprints, number);
        most = steps > most ? steps : most;
    }
    return most > 0 ? (double)(most - 1) / STEPS_PER_PCT : NAN;
}

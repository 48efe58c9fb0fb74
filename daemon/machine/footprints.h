/* Where a machine's tool has lately been in its job, and the cutting load that was measured there. Places are times on
 * the route's clock. One thread adds and clears; any reads, and neither ever waits. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum {
    FOOTPRINT_COUNT = 4096
};

/* The length of one, on the route's clock. */
static const double FOOTPRINT_S = 0.125;

/* Start from {0}. */
struct footprints {
    _Atomic double last_s;
    atomic_uint walk; /* rises when the tool starts afresh, which makes all earlier prints void */
    _Atomic uint64_t prints[FOOTPRINT_COUNT];
};

void footprints_clear(struct footprints *footprints);
/* Does nothing where `clock_s` is NaN. `load_pct` may be NaN. */
void footprints_add(struct footprints *footprints, double clock_s, double load_pct);

void footprints_copy(struct footprints *copy, const struct footprints *footprints);

/* The highest load between two places, or NaN where none is remembered. */
double footprints_load_pct(const struct footprints *footprints, double from_s, double to_s);

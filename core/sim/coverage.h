/* How much of a tool's cutting a load meter can show. */
#pragma once

#include <stdbool.h>

#include "core/sim/plan.h"

enum {
    PROFILE_BINS = 64
};

/* A tool's cutting time, sorted by power. Start from {0}. */
struct load_profile {
    float seconds[PROFILE_BINS];
    double cutting_s; /* with the time whose load is unknown */
    double rpm;       /* mean over the cutting time */
    double mean_kw;
    bool is_annotated;
};

void load_profile_add(struct load_profile *profile, const struct stretch *stretch);

/* The least cutting load whose loss can be told from the meter's noise and steps. */
double visible_load_pct(double noise_pct);

/* What is assumed of a meter that has not been watched yet: whole per cent, and one count of noise now and then. */
#define UNKNOWN_METER_NOISE_PCT 0.5

/* The share of the cutting time that is heavy enough to show; NaN for a tool that never cuts. */
double load_profile_coverage(const struct load_profile *profile, double pct_per_kw, double noise_pct);
/* The same before the machine has been watched, from its rating alone. */
double load_profile_coverage_by_rating(const struct load_profile *profile, const struct spindle *spindle);
/* "protected", "partly protected" or "unprotected". */
const char *coverage_name(double coverage);

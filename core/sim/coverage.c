#include "core/sim/coverage.h"

#include "core/base/numbers.h"

/* Four bins to each doubling, from 2 W to 130 kW. */
static const double lowest_kw = 0.002;
static const double bins_per_doubling = 4;

static double bin_position(double power_kw)
{
    return bins_per_doubling * log2(power_kw / lowest_kw);
}

void load_profile_add(struct load_profile *profile, const struct stretch *stretch)
{
    bool unknown = stretch->flags & STRETCH_NOT_SIMULATED && !(stretch->flags & (STRETCH_RAPID | STRETCH_DWELL));
    if (!(stretch->seconds > 0) || (!unknown && !(stretch->power_kw > 0)))
        return;
    profile->cutting_s += stretch->seconds;
    profile->is_annotated |= (stretch->flags & STRETCH_ANNOTATED) != 0;
    profile->rpm += (stretch->rpm - profile->rpm) * stretch->seconds / profile->cutting_s;
    profile->mean_kw += (stretch->power_kw - profile->mean_kw) * stretch->seconds / profile->cutting_s;
    if (stretch->power_kw > 0)
        profile->seconds[(int)clamp(bin_position(stretch->power_kw), 0, PROFILE_BINS - 1)] += stretch->seconds;
}

double visible_load_pct(double noise_pct)
{
    return larger(2, 1.5 + 3 * noise_pct);
}

double load_profile_coverage(const struct load_profile *profile, double pct_per_kw, double noise_pct)
{
    if (!(profile->cutting_s > 0))
        return NAN;
    double lowest_visible = bin_position(visible_load_pct(noise_pct) / pct_per_kw);
    double visible_s = 0;
    for (int bin = 0; bin < PROFILE_BINS; bin++)
        visible_s += profile->seconds[bin] * clamp(bin + 1 - lowest_visible, 0, 1);
    return smaller(1, visible_s / profile->cutting_s);
}

double load_profile_coverage_by_rating(const struct load_profile *profile, const struct spindle *spindle)
{
    return load_profile_coverage(profile, 100 / spindle_rated_kw(spindle, profile->rpm), UNKNOWN_METER_NOISE_PCT);
}

const char *coverage_name(double coverage)
{
    return coverage >= 0.8 ? "protected" : coverage >= 0.2 ? "partly protected" : "unprotected";
}

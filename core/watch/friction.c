#include "core/watch/friction.h"

#include <string.h>

#include "core/base/numbers.h"
#include "core/sim/coverage.h"

/* A fast source would otherwise fill the ring with one swing of a ringing meter. */
static const double reading_interval_s = 0.08;
static const double lone_doubt_pct = 2;

void friction_start(struct friction *friction)
{
    *friction = (struct friction){
        .curve.noise_pct = UNKNOWN_METER_NOISE_PCT, .rpm = NAN, .load_pct = NAN, .doubt_pct = INFINITY};
}

bool speeds_are_alike(double rpm, double other_rpm)
{
    return fabs(rpm - other_rpm) <= 0.06 * other_rpm || (isnan(rpm) && isnan(other_rpm));
}

/* Real curves do not even rise steadily, so the doubt grows quickly with the distance from a measured speed. */
static void estimate_from_curve(struct friction *friction)
{
    const struct friction_point *below = NULL;
    const struct friction_point *above = NULL;
    for (int i = 0; i < friction->curve.count; i++) {
        const struct friction_point *point = &friction->curve.points[i];
        if (point->rpm <= friction->rpm && (!below || point->rpm > below->rpm))
            below = point;
        if (point->rpm > friction->rpm && (!above || point->rpm < above->rpm))
            above = point;
    }
    const struct friction_point *nearest =
        below && (!above || friction->rpm - below->rpm < above->rpm - friction->rpm) ? below : above;
    if (!nearest) {
        friction->load_pct = NAN;
        friction->doubt_pct = INFINITY;
        return;
    }
    friction->load_pct = nearest->load_pct * friction->rpm / nearest->rpm;
    if (below && above)
        friction->load_pct = below->load_pct + (above->load_pct - below->load_pct) * (friction->rpm - below->rpm) /
                                                   (above->rpm - below->rpm);
    double distance = fabs(log(friction->rpm / nearest->rpm));
    friction->doubt_pct = 1 + 2 * distance + (0.2 + distance) * friction->load_pct;
}

void friction_set_speed(struct friction *friction, double rpm)
{
    friction->rpm = rpm;
    friction->reading_count = 0;
    friction->read_at_s = -INFINITY;
    estimate_from_curve(friction);
}

static void remember(struct friction *friction)
{
    struct friction_curve *curve = &friction->curve;
    if (!(friction->rpm > 0))
        return;
    int index = 0;
    while (index < curve->count && !speeds_are_alike(curve->points[index].rpm, friction->rpm))
        index++;
    if (index == curve->count && curve->count < FRICTION_SPEEDS)
        curve->count++;
    index -= index == FRICTION_SPEEDS;
    memmove(&curve->points[1], &curve->points[0], (size_t)index * sizeof curve->points[0]);
    curve->points[0] = (struct friction_point){friction->rpm, friction->load_pct};
}

/* The mean of the middle readings steps over an undershoot or a brush with the stock, and still resolves a meter that
 * counts in whole per cent. */
static void estimate_from_readings(struct friction *friction)
{
    int count = friction->reading_count < FRICTION_READINGS ? friction->reading_count : FRICTION_READINGS;
    float sorted[FRICTION_READINGS] = {0};
    for (int i = 0; i < count; i++) {
        int place = i;
        for (; place > 0 && sorted[place - 1] > friction->readings_pct[i]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = friction->readings_pct[i];
    }
    int trimmed = (count + 1) / 4;
    double sum = 0;
    for (int i = trimmed; i < count - trimmed; i++)
        sum += sorted[i];
    friction->load_pct = sum / (count - 2 * trimmed);
    double spread_pct = sorted[count - 1 - trimmed] - sorted[trimmed];
    friction->doubt_pct =
        (1.5 * friction->curve.noise_pct + spread_pct) / sqrt(count) + (count == 1 ? lone_doubt_pct : 0);
}

void friction_note_noise(struct friction *friction, double error_pct)
{
    double *noise_pct = &friction->curve.noise_pct;
    error_pct = smaller(fabs(error_pct), 3 * *noise_pct + 0.5);
    *noise_pct = larger(0.15, sqrt(square(*noise_pct) + 0.03 * (square(error_pct) - square(*noise_pct))));
}

void friction_learn(struct friction *friction, double load_pct, double now_s)
{
    if (now_s - friction->read_at_s < reading_interval_s)
        return;
    friction->read_at_s = now_s;
    if (friction->reading_count >= 5)
        friction_note_noise(friction, load_pct - friction->load_pct);
    friction->readings_pct[friction->reading_count++ % FRICTION_READINGS] = (float)load_pct;
    if (friction->reading_count == 4 * FRICTION_READINGS)
        friction->reading_count -= FRICTION_READINGS;
    if (friction_is_measured(friction) || isnan(friction->load_pct))
        estimate_from_readings(friction);
    if (friction->reading_count >= 4)
        remember(friction);
}

void friction_bound(struct friction *friction, double load_pct)
{
    if (!friction_is_measured(friction) && load_pct < friction->load_pct)
        friction->load_pct = load_pct;
}

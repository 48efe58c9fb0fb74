#include "core/watch/trail.h"

/* Less than this is the last digit of a standing axis flickering. */
static const double least_move_mm = 0.0035;
/* More than this is no position on any machine. */
static const double farthest_mm = 1e6;
static const double thinning_s = 0.08;
static const double longest_interval_s = 2.5;

void trail_start(struct trail *trail)
{
    *trail = (struct trail){.interval_s = 0.2, .seen_at_s = -INFINITY};
}

static double distance_mm(const double a[3], const double b[3])
{
    return sqrt(square(a[0] - b[0]) + square(a[1] - b[1]) + square(a[2] - b[2]));
}

static void add_thinned(struct trail *trail)
{
    trail->unthinned_s += trail->latest.elapsed_s;
    if (trail->added_count > 0 && trail->unthinned_s < thinning_s)
        return;
    struct fix fix = trail->latest;
    fix.elapsed_s = trail->unthinned_s;
    if (trail->added_count > 0)
        fix.moved_mm = distance_mm(fix.position_mm, trail_fix(trail, trail->added_count - 1)->position_mm);
    trail->fixes[trail->added_count++ % TRAIL_LENGTH] = fix;
    trail->unthinned_s = 0;
}

static bool says_it_stands(const struct sample *sample)
{
    return sample->feed_mm_min == 0 || run_state_is_halted(sample->state);
}

static void take_fix(struct trail *trail, const double position_mm[3], const struct sample *sample, double now_s)
{
    double interval_s = now_s - trail->latest_at_s;
    /* Axes that are reported one by one come in a burst, which says nothing of the interval. */
    if (trail->has_latest && interval_s < longest_interval_s && interval_s > 0.1 * trail->interval_s)
        trail->interval_s += 0.25 * (smaller(interval_s, 3 * trail->interval_s) - trail->interval_s);

    double standing_s = larger(0, trail->still_until_s - trail->latest_at_s - trail->interval_s);
    trail->latest = (struct fix){
        .position_mm = {position_mm[0], position_mm[1], position_mm[2]},
        .elapsed_s = trail->has_latest ? interval_s - standing_s : 0,
        .moved_mm = trail->has_latest ? distance_mm(position_mm, trail->latest.position_mm) : 0,
        .feed_mm_min = sample->feed_mm_min,
    };
    trail->has_latest = true;
    trail->latest_at_s = trail->still_until_s = now_s;
    add_thinned(trail);
}

enum motion trail_step(struct trail *trail, const struct sample *sample, const struct pace *pace)
{
    const double position_mm[3] = {sample->position_mm.x, sample->position_mm.y, sample->position_mm.z};
    bool reported = vec3_length(sample->position_mm) < farthest_mm;
    if (reported)
        trail->seen_at_s = pace->now_s;
    else if (pace->now_s - trail->seen_at_s > longest_interval_s)
        return MOTION_UNKNOWN;

    if (reported && (!trail->has_latest || distance_mm(position_mm, trail->latest.position_mm) >= least_move_mm)) {
        take_fix(trail, position_mm, sample, pace->now_s);
        return MOTION_FIX;
    }
    if (says_it_stands(sample)) {
        trail->still_until_s = trail->told_still_at_s = pace->now_s;
        return MOTION_NONE;
    }
    bool is_slow = trail->interval_s > 1.5 * pace->usual_step_s;
    double moving_since_s = is_slow ? larger(trail->latest_at_s, trail->told_still_at_s) : trail->latest_at_s;
    if (!reported || pace->now_s - moving_since_s < 1.4 * trail->interval_s)
        return MOTION_BETWEEN;
    trail->still_until_s = pace->now_s;
    return is_slow ? MOTION_UNSURE : MOTION_NONE;
}

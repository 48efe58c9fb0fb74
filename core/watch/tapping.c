#include "core/watch/tapping.h"

/* From the verdict until the axes stand: the network, a relay, the control's scan and the braking. */
static const double hold_acts_s = 0.5;
static const double run_out_s = 1;
/* The meter is late, and the spindle turns round once more when the tap is out. */
static const double load_run_out_s = 1.5;
static const double longest_gap_s = 5;
static const double longest_dropout_s = 15;
/* Some controls keep the flag on through a whole pattern of holes, but the spindle then reverses in each. */
static const double stuck_when_steady_s = 60;
static const double stuck_s = 300;

/* Real holes take longer than planned: the spindle ramps, the axes accelerate, and the control may add pecks. */
static const double least_allowed_s = 5;
static const double slowness = 1.5;
static const double rapid_ramp_s = 0.3;
static const double longest_in_one_hole_s = 60;
static const double same_axis_mm = 0.5;

enum {
    LOOK_AHEAD_STRETCHES = 2000
};

struct tapping tapping_start(void)
{
    return (struct tapping){.flag = {.on_at_s = -INFINITY, .gap_s = INFINITY}};
}

void tapping_leave_route(struct tapping *tapping)
{
    struct planned_tap *tap = &tapping->planned;
    tap->allowed_s = larger(tap->allowed_s, least_allowed_s);
    tap->at = -1;
}

static unsigned signals_in(const struct sample *sample)
{
    return (unsigned)(sample->state != RUN_UNKNOWN) | (unsigned)vec3_is_known(sample->position_mm) << 1 |
           (unsigned)!isnan(sample->load_pct) << 2 | (unsigned)!isnan(sample->rpm) << 3;
}

/* A flag that is unavailable reads as off. One that went away together with other signals has not fallen. */
static bool flag_is_on(struct tap_flag *flag, const struct sample *sample, double now_s)
{
    if (sample->tapping) {
        flag->signals = signals_in(sample);
        flag->seen_at_s = now_s;
        return true;
    }
    return flag->is_on && flag->signals & ~signals_in(sample) && now_s - flag->seen_at_s < longest_dropout_s;
}

/* True when the flag has just turned out to be stuck. */
static bool follow_flag(struct tap_flag *flag, const struct sample *sample, bool plan_agrees,
                        enum spindle_phase spindle, const struct pace *pace)
{
    bool was_on = flag->is_on;
    bool was_stuck = flag->is_stuck;
    flag->is_on = flag_is_on(flag, sample, pace->now_s);
    if (flag->is_on && !was_on)
        flag->gap_s = pace->now_s - flag->on_at_s;
    /* It fell at some time since the last sample. */
    if ((flag->is_on || was_on) && !was_stuck)
        flag->on_at_s = pace->now_s;

    double step_s = run_state_is_halted(sample->state) || plan_agrees ? 0 : smaller(pace->step_s, 3);
    flag->on_s = flag->is_on ? flag->on_s + step_s : 0;
    flag->steady_s = flag->is_on && spindle == SPINDLE_STEADY ? flag->steady_s + step_s : 0;
    flag->is_stuck = flag->is_on && (was_stuck || flag->steady_s > stuck_when_steady_s || flag->on_s > stuck_s);
    return flag->is_stuck && !was_stuck;
}

/* Nothing tells of the next tap but the rhythm of those before it. */
static bool flag_is_due(const struct tap_flag *flag, double lead_s, double now_s)
{
    return flag->gap_s < longest_gap_s && fabs(now_s - flag->on_at_s - flag->gap_s) < lead_s + run_out_s / 2;
}

/* A tool change takes no time on the route's clock, but in truth far longer than a hold needs. */
static bool tap_lies_within(const struct route *route, double at, double seconds)
{
    double until_s = route_clock_s(route, at) + seconds;
    size_t first = (size_t)at;
    for (size_t i = first; i < route->count && i < first + LOOK_AHEAD_STRETCHES && route->clock_s[i] <= until_s; i++) {
        const struct stretch *stretch = &route->stretches[i];
        if (stretch->tool != route->stretches[first].tool)
            return false;
        if (stretch->flags & STRETCH_NO_HOLD)
            return true;
        until_s -= stretch->flags & STRETCH_DWELL && i > first ? stretch->seconds : 0;
    }
    return false;
}

/* Until the last of the taps that follow one another from a place, with no other work between them. */
static double time_for_the_rest_s(const struct route *route, double at)
{
    double seconds = 0;
    double until_last_tap_s = 0;
    for (size_t i = (size_t)at; i < route->count && route->stretches[i].tool == route_stretch(route, at)->tool; i++) {
        const struct stretch *stretch = &route->stretches[i];
        if (stretch->power_kw > 0 && !(stretch->flags & STRETCH_NO_HOLD))
            break;
        seconds += slowness * larger(stretch->seconds, 0) + (stretch->flags & STRETCH_RAPID ? rapid_ramp_s : 0);
        until_last_tap_s = stretch->flags & STRETCH_NO_HOLD ? seconds : until_last_tap_s;
    }
    return least_allowed_s + until_last_tap_s;
}

/* A place that is only reckoned from the clock does not show it. Nor does an earlier one: the drill took the same way
 * into the same hole. */
static bool is_seen_beyond(const struct planned_tap *tap, const struct sample *sample, const struct sync *sync)
{
    const struct placing *placing = &sync->placing;
    bool is_fresh = placing->by_line ? sample->line > 0 : sync->motion != MOTION_BETWEEN;
    return placing->placed && placing->proven && is_fresh && placing->at >= tap->at;
}

static bool stays_on_axis(struct vec3 from_mm, struct vec3 to_mm)
{
    struct vec3 step = vec3_sub(to_mm, from_mm);
    int still_count = (fabs(step.x) < same_axis_mm) + (fabs(step.y) < same_axis_mm) + (fabs(step.z) < same_axis_mm);
    return still_count >= 2;
}

/* Losing the place or the source does not take the tool out of a thread. */
static bool may_still_be_in(struct planned_tap *tap, const struct sample *sample, const struct sync *sync,
                            const struct pace *pace)
{
    bool tool_changed = sample->tool > 0 && tap->reported_tool > 0 && sample->tool != tap->reported_tool;
    if (sample->state == RUN_IDLE || is_seen_beyond(tap, sample, sync))
        return false;
    if (isnan(tap->allowed_s))
        tap->allowed_s = time_for_the_rest_s(sync->route, tap->at);
    tap->unseen_s += run_state_is_halted(sample->state) ? 0 : pace->step_s;
    /* The control may be naming the next tool early, so the hole itself counts for more. */
    if (stays_on_axis(tap->reported_mm, sample->position_mm) && tap->unseen_s < longest_in_one_hole_s)
        return true;
    return tap->unseen_s < (tool_changed ? least_allowed_s : tap->allowed_s);
}

/* A thread's passes are so alike that under a new offset the first may be over before the place is sure. */
static bool thread_may_be_next(const struct sync *sync)
{
    const struct route *route = sync->route;
    if (sync->placing.placed)
        return route->tools[route_stretch(route, sync->placing.at)->tool].taps;
    double reach_s = route_clock_s(route, sync->clues.anchor_at) + slowness * sync->clues.since_anchor_s + run_out_s;
    size_t first = (size_t)sync->clues.anchor_at;
    for (size_t i = first; i < route->count && i < first + LOOK_AHEAD_STRETCHES && route->clock_s[i] <= reach_s; i++)
        if (route->stretches[i].flags & STRETCH_NO_HOLD)
            return sync->clues.since_anchor_s < longest_in_one_hole_s;
    return false;
}

static bool holds_a_planned_tap(const struct sample *sample, const struct sync *sync)
{
    const struct route *route = sync->route;
    if (!route || sync->placing.off_path || sample->state == RUN_IDLE)
        return false;
    if (sample->tool <= 0)
        return route->plan->is_lathe && thread_may_be_next(sync);
    for (size_t i = 0; i < route->plan->tool_count; i++)
        if (route->plan->tools[i].number == sample->tool)
            return route->tools[i].taps && !route->tools[i].does_other_work;
    return false;
}

static bool follow_plan(struct planned_tap *tap, const struct sample *sample, const struct sync *sync,
                        bool meter_shows_tap, double lead_s, const struct pace *pace)
{
    const struct placing *placing = &sync->placing;
    /* A machine that stands may set off, and a tap runs at its own feed whatever the override. */
    double ahead_s = lead_s * larger(1, placing->most_feed_ratio) + placing->doubt_s;
    if (placing->placed && (meter_shows_tap || tap_lies_within(sync->route, placing->at, ahead_s))) {
        bool has_position = vec3_is_known(sample->position_mm);
        *tap =
            (struct planned_tap){.is_open = true,
                                 .at = placing->at,
                                 .reported_tool = sample->tool,
                                 .reported_mm = has_position || !tap->is_open ? sample->position_mm : tap->reported_mm,
                                 .allowed_s = NAN};
        return true;
    }
    tap->is_open = tap->is_open && may_still_be_in(tap, sample, sync, pace);
    /* A line may be reported far ahead of the tool. */
    bool place_is_sure = placing->placed && placing->proven && !placing->by_line;
    return tap->is_open || (!place_is_sure && holds_a_planned_tap(sample, sync));
}

struct tap_news tapping_step(struct tapping *tapping, const struct sample *sample, const struct sync *sync,
                             bool meter_shows_tap, enum spindle_phase spindle, const struct pace *pace)
{
    /* The meter's view reaches across a tool change, and a broken drill must be held before the tap follows it. */
    meter_shows_tap = meter_shows_tap && sync->route->tools[route_stretch(sync->route, sync->placing.at)->tool].taps;
    /* What a sample tells is up to one sample old. */
    double lead_s = hold_acts_s + larger(pace->usual_step_s, sync->placing.by_line ? 0 : sync->trail.interval_s);
    bool by_plan = follow_plan(&tapping->planned, sample, sync, meter_shows_tap, lead_s, pace);
    bool just_stuck = follow_flag(&tapping->flag, sample, meter_shows_tap, spindle, pace);
    double since_flag_s = pace->now_s - tapping->flag.on_at_s;
    bool lost_in_tap = tapping->planned.is_open && !sync->placing.placed;
    return (struct tap_news){
        .in_load = meter_shows_tap || lost_in_tap || since_flag_s < larger(load_run_out_s, 2 * pace->load_interval_s),
        .no_hold = by_plan || since_flag_s < run_out_s || flag_is_due(&tapping->flag, lead_s, pace->now_s),
        .flag_just_stuck = just_stuck,
    };
}

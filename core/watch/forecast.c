#include "core/watch/forecast.h"

/* The load may be read a little before the position, and no stock is where it should be to the last tenth. */
static const double lead_s = 0.06;
static const double stock_tolerance_mm = 0.5;
/* Below this share of its feed the tool is taken to be stopping, and its edge to leave off rubbing. */
static const double rubbing_ratio = 0.05;
static const double long_line_s = 1;
static const double slot_s = 0.08;
static const double longest_replay_s = 2;

enum {
    /* A longer range of stretches is sampled evenly. */
    RANGE_LIMIT = 48
};

static const struct extremes no_extremes = {.least = {INFINITY, INFINITY}};

/* How the machine moved over a range of the route. */
struct run {
    const struct route *route;
    double feed_ratio;
    double rpm;
};

void forecast_start(struct forecast *forecast)
{
    *forecast = (struct forecast){0};
    meter_start(&forecast->meter);
}

static struct cut_terms terms_as_run(const struct run *run, const struct stretch *stretch)
{
    struct cut_terms terms = route_terms(run->route, stretch);
    double speed_ratio = run->rpm > 0 && stretch->rpm > 0 ? clamp(run->rpm / stretch->rpm, 0.3, 2) : 1;
    return (struct cut_terms){terms.shear_kw * run->feed_ratio,
                              terms.edge_kw * speed_ratio * smaller(1, run->feed_ratio / rubbing_ratio)};
}

static void widen(struct extremes *extremes, const struct extremes *other)
{
    if (terms_total_kw(other->least) < terms_total_kw(extremes->least))
        extremes->least = other->least;
    if (terms_total_kw(other->most) > terms_total_kw(extremes->most))
        extremes->most = other->most;
    extremes->flags |= other->flags;
}

static unsigned flags_of(const struct route *route, size_t index)
{
    const struct stretch *stretch = &route->stretches[index];
    if (!route->marks[index] && !(stretch->flags & ~(STRETCH_AIR | STRETCH_RAPID)))
        return 0;
    bool annotated = stretch->flags & STRETCH_ANNOTATED;
    return (stretch_load_is_known(stretch) ? 0 : OUTLOOK_UNKNOWN) | (annotated ? OUTLOOK_ANNOTATED : 0) |
           (annotated && stretch->seconds > long_line_s ? OUTLOOK_LONG_LINE : 0) |
           (stretch->flags & STRETCH_ENTRY ? OUTLOOK_ENTRY : 0) |
           (stretch->flags & STRETCH_NO_HOLD ? OUTLOOK_NO_HOLD : 0) |
           (route->marks[index] & MARK_NEAR_SPEED_CHANGE ? OUTLOOK_SPEED_CHANGE : 0) |
           (route->marks[index] & MARK_STOCK_IN_DOUBT ? OUTLOOK_STOCK_IN_DOUBT : 0);
}

static struct extremes extremes_between(const struct run *run, double slowest_ratio, double from_at, double to_at)
{
    struct extremes extremes = no_extremes;
    struct run slowest = {run->route, slowest_ratio, run->rpm};
    const struct stretch *least = NULL;
    const struct stretch *most = NULL;
    double least_kw = INFINITY;
    double most_kw = -1;
    size_t last = (size_t)larger(from_at, to_at);
    size_t stride = (last - (size_t)from_at) / RANGE_LIMIT + 1;
    for (size_t i = (size_t)from_at; i <= last; i += stride) {
        const struct stretch *stretch = &run->route->stretches[i];
        struct cut_terms terms = route_terms(run->route, stretch);
        double power_kw = terms.shear_kw * run->feed_ratio + terms.edge_kw;
        if (!least || power_kw < least_kw) {
            least = stretch;
            least_kw = power_kw;
        }
        if (!most || power_kw > most_kw) {
            most = stretch;
            most_kw = power_kw;
        }
        extremes.flags |= flags_of(run->route, i);
    }
    if (least && most) {
        extremes.least = terms_as_run(&slowest, least);
        extremes.most = terms_as_run(run, most);
    }
    return extremes;
}

/* The route's clock at some time before the sample. A rapid takes longer than the plan says, so where the interval
 * holds one, the feed move is timed by its own rate. */
static double clock_ago_s(const struct forecast *forecast, const struct route *route, const struct placing *placing,
                          double ago_s, double step_s)
{
    double from_s = route_clock_s(route, forecast->last_at);
    double to_s = route_clock_s(route, placing->at);
    if (route_stretch(route, forecast->last_at)->flags & STRETCH_RAPID)
        return larger(smaller(from_s, to_s), to_s - ago_s * placing->feed_ratio);
    if (route_stretch(route, placing->at)->flags & STRETCH_RAPID)
        return smaller(to_s, from_s + (step_s - ago_s) * forecast->last_ratio);
    return to_s - (to_s - from_s) * ago_s / larger(step_s, ago_s + 1e-9);
}

static void run_meter(struct forecast *forecast, const struct route *route, const struct placing *placing, double rpm,
                      double step_s)
{
    forecast->since_tick_s += smaller(step_s, longest_replay_s);
    double at = forecast->last_at;
    while (forecast->since_tick_s >= METER_TICK_S) {
        forecast->since_tick_s -= METER_TICK_S;
        double ago_s = smaller(step_s, forecast->since_tick_s + METER_TICK_S / 2);
        at = route_at_clock(route, at, clock_ago_s(forecast, route, placing, ago_s, step_s));
        double back = step_s > 0 ? ago_s / step_s : 0;
        struct run run = {route, placing->feed_ratio + (forecast->last_ratio - placing->feed_ratio) * back, rpm};
        meter_push(&forecast->meter, terms_as_run(&run, route_stretch(route, at)));
    }
}

static void keep(struct forecast *forecast, const struct extremes *extremes, double now_s)
{
    unsigned slot = forecast->newest_slot % FORECAST_SLOTS;
    if (now_s - forecast->slot_times_s[slot] >= slot_s) {
        slot = ++forecast->newest_slot % FORECAST_SLOTS;
        forecast->slots[slot] = no_extremes;
        forecast->slot_times_s[slot] = now_s;
    }
    widen(&forecast->slots[slot], extremes);
}

static struct extremes extremes_since(const struct forecast *forecast, double since_s)
{
    struct extremes extremes = no_extremes;
    for (unsigned age = 0; age < FORECAST_SLOTS && age <= forecast->newest_slot; age++) {
        unsigned slot = (forecast->newest_slot - age) % FORECAST_SLOTS;
        if (age > 0 && forecast->slot_times_s[slot] + slot_s / 2 < since_s)
            break;
        widen(&extremes, &forecast->slots[slot]);
    }
    return extremes;
}

/* Nothing is known of how the tool got here, so it is taken to have come along the route. */
static double begin_anew(struct forecast *forecast, const struct route *route, const struct placing *placing,
                         double rpm)
{
    const double assumed_s = 1;
    double clock_s = route_clock_s(route, placing->at) - assumed_s * placing->feed_ratio;
    forecast->last_at = route_at_clock(route, placing->at, clock_s);
    forecast->last_ratio = placing->feed_ratio;
    struct run run = {route, placing->feed_ratio, rpm};
    meter_settle(&forecast->meter, terms_as_run(&run, route_stretch(route, forecast->last_at)));
    return assumed_s;
}

struct outlook forecast_step(struct forecast *forecast, const struct route *route, const struct placing *placing,
                             double rpm, const struct pace *pace)
{
    double step_s = placing->jumped ? begin_anew(forecast, route, placing, rpm) : pace->step_s;
    double memory_s = meter_memory_s(&forecast->meter) + larger(0, pace->load_interval_s - 0.25);
    if (placing->jumped || pace->after_gap)
        forecast->timing_doubt_until_s = pace->now_s + memory_s;
    run_meter(forecast, route, placing, rpm, step_s);

    double fastest = larger(placing->most_feed_ratio, forecast->last_ratio);
    /* In a gap the feed may have been anything. */
    if (pace->after_gap && !placing->jumped)
        fastest = larger(fastest, 1);
    const struct stretch *stretch = route_stretch(route, placing->at);
    double tolerance_s = smaller(1, stock_tolerance_mm * 60 / larger(stretch->feed_mm_min, 1));
    double from_s = route_clock_s(route, smaller(forecast->last_at, placing->at)) - placing->doubt_s - tolerance_s;
    double to_s = route_clock_s(route, placing->at) + placing->doubt_s + tolerance_s + lead_s * fastest;
    struct run run = {route, fastest, rpm};
    struct extremes extremes =
        extremes_between(&run, smaller(placing->feed_ratio, forecast->last_ratio),
                         route_at_clock(route, forecast->last_at, from_s), route_at_clock(route, placing->at, to_s));
    keep(forecast, &extremes, pace->now_s);
    if (terms_total_kw(extremes.most) > 0 || (extremes.flags & OUTLOOK_UNKNOWN && fastest > 0))
        forecast->cut_until_s = pace->now_s;
    forecast->last_at = placing->at;
    forecast->last_ratio = placing->feed_ratio;

    struct outlook outlook = {
        .expected = meter_reading(&forecast->meter, forecast->since_tick_s / METER_TICK_S),
        .range = extremes_since(forecast, pace->now_s - memory_s),
        .air_s = pace->now_s - forecast->cut_until_s - memory_s,
    };
    if (pace->now_s < forecast->timing_doubt_until_s)
        outlook.range.flags |= OUTLOOK_TIMING_IN_DOUBT;
    /* The filter has been fed what the tool is thought to have done, which between rare positions is a guess. */
    if (placing->doubt_s > 0.1 || step_s > 0.5)
        forecast->guessed_until_s = pace->now_s + memory_s;
    bool guessed = pace->now_s < larger(forecast->guessed_until_s, forecast->timing_doubt_until_s);
    double doubt_s = lead_s + tolerance_s + step_s / 4 + larger(0, pace->load_interval_s - 0.25);
    outlook.highest =
        guessed ? outlook.range.most : meter_highest_reading(&forecast->meter, doubt_s, outlook.range.most);
    return outlook;
}
